"""Every key of a spec. Free of heavy imports, since the flags are made from it."""

from functools import partial

from omloc.model.fits.fit_settings import FitSettings
from omloc.model.option import Option, declared
from omloc.model.settings import Settings
from omloc.reading.read_options import READ_KEYS, one_text

_output_file = partial(Option, "Output", "FILE", parse=one_text, file=True)
OUTPUT_KEYS = {
    "format": Option("Output", "NAME", "Default: by the suffix of -o, else table.", one_text),
    "output": _output_file("Write the result here, not to standard output."),
    "plot": _output_file("A picture: .png, .svg or .pdf. Needs omloc[plot]."),
    "assignments": _output_file("CSV of each point's distance, rank and contribution."),
}
DATA_KEYS = {"points": Option(file=True), "weights": Option(vector=True)}
INPUT_KEYS = declared(Settings) | DATA_KEYS | READ_KEYS
SPEC_KEYS = INPUT_KEYS | OUTPUT_KEYS
FIT_OPTIONS = declared(FitSettings)
_FIT_HELP = {
    "tol": "The relative gap that counts as optimal. Default: 1e-8.",
    "coords": "The coordinate columns, by name or 1-based position.",
    "weight": "The weight column for least-squares, or none. Default: weight or w.",
    "group_by": "One feature for each value of this column.",
    "assignments": "CSV of each point's deviation.",
}
FIT_KEYS = {
    key: option._replace(help=_FIT_HELP.get(key, option.help))
    for key, option in (DATA_KEYS | READ_KEYS | FIT_OPTIONS | OUTPUT_KEYS).items()
}
