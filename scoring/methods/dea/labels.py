"""The words for coded values."""

from infrastructure.messages import Message

CLASSES = {
    "consistently_efficient": Message("Consistently efficient"),
    "newly_efficient": Message("Newly efficient"),
    "nearly_efficient": Message("Nearly efficient"),
    "inefficient": Message("Inefficient"),
}
QUADRANTS = {
    1: Message("Efficient, high profit"),
    2: Message("Efficient, low profit"),
    3: Message("Inefficient, high profit"),
    4: Message("Inefficient, low profit"),
}
QUADRANT_ADVICE = {
    1: Message("An example for the others. Keep it working as it does."),
    2: Message("It works well and still earns little. Look at its market and its location."),
    3: Message("It earns well despite waste. Start cutting inputs here."),
    4: Message("It has the most to gain, in both efficiency and profit."),
}
SCALE_DIRECTIONS = {
    "increasing": Message("Smaller than its best size"),
    "constant": Message("At its best size"),
    "decreasing": Message("Larger than its best size"),
}
RETURNS = {
    "crs": Message("Constant: compare branches of any size"),
    "vrs": Message("Variable: compare branches of like size"),
}
ORIENTATIONS = {
    "auto": Message("As usual for the model"),
    "input": Message("Use fewer inputs"),
    "output": Message("Produce more outputs"),
}
MODELS = {"radial": Message("Radial"), "sbm": Message("Slacks-based (SBM)"), "range": Message("Range: allows losses")}
STANDINGS = {
    "surely_best": Message("Surely among the best"),
    "too_close": Message("Too close to call"),
    "surely_weakest": Message("Surely among the weakest"),
}
