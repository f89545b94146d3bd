name: nightly
description: >-
  For `harness compare`, night after night. Generated Model RB instances in several sizes, so
  that every entrant has runs that end inside the limit and last long enough to be timed.

limits: {time: 1.5, memory: 2GiB}
seeds: 4

instances:
  - generate: rb
    name: forced
    params: {n: [30, 35], forced: true}
    count: 3
  - generate: rb
    name: forced-large
    params: {n: 45, forced: true}
    count: 2
  - generate: rb
    name: unforced
    params: {n: 26, forced: false}
    count: 2

solvers:
  - ulsa
  - numvc
  - probsat
  - cadical195
