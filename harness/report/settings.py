"""The `report` section of a suite."""

from pydantic import BaseModel, ConfigDict, Field


class ReportSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    par: float = Field(default=2, ge=1, description="An unsolved run costs this many times the limit.")
