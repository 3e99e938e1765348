"""A DEA methodology."""

import re
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Settings, added
from scoring.methods.dea.labels import MODELS, ORIENTATIONS, RETURNS
from scoring.methods.dea.network import Bound, Model, check_bounds
from scoring.methods.dea.scores import UNORIENTED
from scoring.methods.peer_groups import PEER_GROUP, PeerGroup

FEWEST_REPLICATES = 20
_NUMBER = r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)?\s*"
_BOUND = re.compile(rf"([^/]+)/([^/]+)={_NUMBER}:{_NUMBER}")


class WeightBound(Settings):
    """Also written ``staff/complaints=0.2:5``, where either end may be left blank."""

    numerator: str = Field(
        "",
        title=Message("Weight of"),
        description=Message("The figure whose weight is bounded."),
        json_schema_extra={"figure": True},
    )
    denominator: str = Field(
        "",
        title=Message("Relative to the weight of"),
        description=Message("Another input, or another output."),
        json_schema_extra={"figure": True},
    )
    low: float = Field(0, ge=0, title=Message("At least"), description=Message("The lowest ratio allowed."))
    high: float | None = Field(
        None, gt=0, title=Message("At most"), description=Message("The highest ratio allowed. Blank sets no limit.")
    )

    @model_validator(mode="before")
    @classmethod
    def _read_text(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        match = _BOUND.fullmatch(value)
        if not match or not (match[3] or match[4]):
            raise BadInput(Message("“%(text)s” is not a bound. Write it as staff/complaints=0.2:5.", text=value))
        return {"numerator": match[1].strip(), "denominator": match[2].strip(), "low": match[3] or 0, "high": match[4]}

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}={self.low!r}:{'' if self.high is None else repr(self.high)}"


class DeaSettings(Settings):
    inputs: list[str] = Field(
        ["staff", "operating_expenses", "complaints"],
        title=Message("Inputs"),
        description=Message("What a branch uses, or should have less of."),
        json_schema_extra={"figures": True},
    )
    outputs: list[str] = Field(
        ["loans_issued", "deposits_attracted"],
        title=Message("Outputs"),
        description=Message("What a branch produces, or should have more of."),
        json_schema_extra={"figures": True},
    )
    undesirable: list[str] = added(
        [],
        title=Message("Undesirable outputs"),
        description=Message("What a branch produces and should have less of. They need the slacks-based model."),
        json_schema_extra={"figures": True},
    )
    peer_group: PeerGroup = ""
    returns: Literal["crs", "vrs"] = Field(
        "crs",
        title=Message("Returns to scale"),
        description=Message("Variable returns do not hold a branch's size against it, and report its effect apart."),
        json_schema_extra={"labels": {**RETURNS}},
    )
    orientation: Literal["auto", "input", "output"] = Field(
        "auto",
        title=Message("Orientation"),
        description=Message("The radial model usually cuts inputs; the slacks-based one improves both sides at once."),
        json_schema_extra={"labels": {**ORIENTATIONS}},
    )
    model: Literal["radial", "sbm", "range"] = Field(
        "radial",
        title=Message("Model"),
        description=Message("A radial score changes figures in one proportion; a slacks-based one counts each apart."),
        json_schema_extra={"labels": {**MODELS}},
    )
    window: int = added(
        1,
        ge=1,
        le=12,
        title=Message("Window, periods"),
        description=Message(
            "The frontier is made of so many periods, ending with the rated one. It helps a small network."
        ),
    )
    uncontrollable: list[str] = Field(
        [],
        title=Message("Uncontrollable inputs"),
        description=Message("Inputs that a manager cannot change. They limit the choice of peers, but are never cut."),
        json_schema_extra={"figures": True},
    )
    weight_bounds: list[WeightBound] = Field(
        [],
        title=Message("Bounds on weights"),
        description=Message("Limits on what a unit of one figure may be worth in units of another."),
    )
    not_peers: list[str] = Field(
        [],
        title=Message("Not peers"),
        description=Message("Codes of branches that are rated, but that no other branch is compared with."),
        json_schema_extra={"files_only": True, "repeatable": True},
        exclude_if=lambda codes: not codes,
    )
    super_efficiency: bool = Field(
        False,
        title=Message("Super-efficiency"),
        description=Message("Tell the efficient branches apart by scoring each against all the others."),
    )
    malmquist: bool = Field(
        False,
        title=Message("Malmquist index"),
        description=Message("Measure the change of productivity since the previous period."),
    )
    intervals: bool = added(
        False,
        title=Message("Intervals by subsampling"),
        description=Message("Give each score an interval that holds the true efficiency about 90 times in 100."),
    )
    chances: bool = added(
        False,
        title=Message("Chances of the top and the bottom fifth"),
        description=Message("Tell who stays among the best or the weakest if the figures have small errors."),
    )
    figure_error: float = added(
        0.05,
        gt=0,
        le=0.5,
        title=Message("Error in the figures"),
        description=Message("For the chances: by what share a figure is typically off."),
    )
    sure_chance: float = added(
        0.9,
        gt=0.5,
        le=1,
        title=Message("Sure from"),
        description=Message("The lowest chance at which a branch is surely among the best, or the weakest."),
    )
    draws: int = added(
        100,
        ge=FEWEST_REPLICATES,
        le=2000,
        title=Message("Draws"),
        description=Message("How many times the intervals by subsampling and the chances score the network."),
    )
    bootstrap: int = Field(
        0,
        ge=0,
        le=20_000,
        title=Message("Bootstrap replicates"),
        description=Message("Give each score an interval and correct its bias. 2000 is usual; 0 turns this off."),
    )
    confidence: float = Field(
        0.95,
        ge=0.5,
        lt=1,
        title=Message("Confidence level"),
        description=Message("The nominal level of the bootstrap intervals."),
    )
    seed: int = Field(
        0, ge=0, title=Message("Random seed"), description=Message("The same seed gives the same intervals.")
    )
    minimum_age_months: int = Field(
        12,
        ge=0,
        le=1200,
        title=Message("Minimum age, months"),
        description=Message("Branches that are younger at the end of the period are left out."),
    )
    consistent_periods: int = Field(
        3,
        ge=2,
        le=12,
        title=Message("Periods to be consistently efficient"),
        description=Message("For how many periods in a row, this one included, the score must be 1."),
    )
    nearly_efficient: float = Field(
        0.9,
        gt=0,
        le=1,
        title=Message("Nearly efficient from"),
        description=Message("The lowest score of a nearly efficient branch."),
    )
    efficiency_threshold: float = Field(
        0.9,
        gt=0,
        le=1,
        title=Message("Efficiency threshold of the quadrants"),
        description=Message("A branch with at least this score is in an efficient quadrant."),
    )
    profit_threshold: float = Field(
        100_000,
        title=Message("Profit threshold of the quadrants"),
        description=Message("A branch that earns more than this in the period is in a high-profit quadrant."),
    )
    profit_figure: str = Field(
        "profit",
        min_length=1,
        title=Message("Figure for profit"),
        description=Message("A branch without it is scored, but has no quadrant."),
        json_schema_extra={"figure": True},
    )

    @property
    def spent(self) -> list[str]:
        """The figures of which the model wants less."""
        return [*self.inputs, *self.undesirable]

    @property
    def figures(self) -> list[str]:
        return [*self.spent, *self.outputs]

    @property
    def has_scale(self) -> bool:
        """Whether the effect of size is reported apart."""
        return self.returns == "vrs" and self.model == "radial"

    @property
    def comparison(self) -> Model:
        place = self.figures.index
        return Model(
            "vrs" if self.model == "range" else self.returns,
            "output" if self.orientation == "output" else "input",
            tuple(map(place, self.uncontrollable)),
            tuple(Bound(place(b.numerator), place(b.denominator), b.low, b.high) for b in self.weight_bounds),
            len(self.undesirable),
        )

    @model_validator(mode="before")
    @classmethod
    def _take_undesirable_from_outputs(cls, values: Any) -> Any:
        """An undesirable output may be listed among the outputs too."""
        if isinstance(values, dict) and all(isinstance(values.get(key), list) for key in ("outputs", "undesirable")):
            return values | {"outputs": [code for code in values["outputs"] if code not in values["undesirable"]]}
        return values

    @model_validator(mode="after")
    def _check_figures(self) -> Self:
        if not (self.inputs and self.outputs and all(self.figures)):
            raise BadInput(Message("Choose at least one input and one output."))
        if repeated := sorted({code for code in self.figures if self.figures.count(code) > 1}):
            raise BadInput(Message("Repeated among the inputs and outputs: %(figures)s.", figures=repeated))
        if labels := sorted(
            {"branch", "period", "region", "opened_on", PEER_GROUP} & {*self.figures, self.profit_figure}
        ):
            raise BadInput(Message("These columns describe a branch and are not figures: %(names)s.", names=labels))
        if strays := [code for code in self.uncontrollable if code not in self.inputs]:
            raise BadInput(Message("Uncontrollable, but not among the inputs: %(figures)s.", figures=strays))
        if set(self.uncontrollable) == set(self.inputs):
            raise BadInput(Message("At least one input must be controllable."))
        bounded = {code for bound in self.weight_bounds for code in (bound.numerator, bound.denominator)}
        if strays := sorted(bounded - set(self.figures)):
            raise BadInput(Message("In a bound, but not among the inputs or outputs: %(figures)s.", figures=strays))
        check_bounds(self.comparison.bounds, len(self.inputs), len(self.figures), self.comparison.uncontrollable)
        return self

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        if 0 < self.bootstrap < FEWEST_REPLICATES:
            raise BadInput(Message("Too few replicates. The least is %(least)s.", least=FEWEST_REPLICATES))
        if self.model != "radial" and self.super_efficiency:
            raise BadInput(Message("Super-efficiency extends the radial score, so it needs the radial model."))
        if self.model != "radial" and self.bootstrap:
            raise BadInput(Message("The bootstrap resamples radial scores, so it needs the radial model."))
        if self.model == "sbm" and self.weight_bounds:
            raise BadInput(Message("The slacks-based model sets its own weights, so bounds need the radial model."))
        if reason := self._against_model() or self._against_uncertainty():
            raise BadInput(reason)
        return self

    def _against_model(self) -> Message | None:
        if self.undesirable and self.model != "sbm":
            return Message(
                "Undesirable outputs need the slacks-based model (--model sbm). Under another, list them as inputs."
            )
        if self.undesirable and self.orientation != "auto":
            return UNORIENTED
        if self.model == "range" and (self.orientation != "auto" or self.uncontrollable or self.weight_bounds):
            return Message(
                "The range model moves every figure towards its best value, so it takes no orientation, "
                "uncontrollable inputs or bounds on weights."
            )
        if self.malmquist and (self.model == "range" or self.undesirable):
            return Message("The Malmquist index is radial, so it can take neither losses nor undesirable outputs.")
        if self.malmquist and self.window > 1:
            return Message("The Malmquist index compares the frontiers of two periods, which a window would mix.")
        return None

    def _against_uncertainty(self) -> Message | None:
        if self.intervals and self.bootstrap:
            return Message("A score has one interval: choose either subsampling or the bootstrap.")
        if (self.intervals or self.chances) and self.model != "radial":
            return Message("Intervals and chances come from radial scores, so they need the radial model.")
        if (self.intervals or self.bootstrap) and self.window > 1:
            return Message("Intervals need independent branches, but a window holds each branch several times.")
        if self.intervals and (self.uncontrollable or self.weight_bounds):
            return Message(
                "Intervals by subsampling are not calibrated for uncontrollable inputs or bounds on weights."
            )
        return None
