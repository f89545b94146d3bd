# Stored with the results that release 0.1.0 made from it. Neither may be edited.
version: 1
name: version-1
limits: {time: 1m, steps: 2e3, memory: 1GiB}
proofs: true
instances:
  - {files: no.cnf, expect: unsat}
  - {generate: rb, name: csp, params: {n: [16], forced: true}}
  - {generate: rb, name: graph, params: {n: 12, forced: true}, encode: mis}
solvers:
  - ulsa
  - ulsa-prior
  - min-conflicts
  - breakout
  - tabu
  - mac
  - numvc
  - probsat
  - rrt
  - sp
  - unit-clause
  - dpll
  - {name: noisy, solver: walksat, params: {noise: 0.4}}
  - {solver: cadical195, encoding: [direct-amo]}
report: {par: 10}
