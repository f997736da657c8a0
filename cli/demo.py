"""The paper's study, run the way a user's own is: files in, over HTTP, to a real worker."""

import tempfile
from pathlib import Path

from cli.connect import connect
from cli.display.text import messages, say
from cli.inputs import Inputs, Upload
from cli.job_files import read_fields
from cli.outputs import Outputs
from cli.run import run_study
from cli.samples import IN_SAMPLE_YEARS, OUT_OF_SAMPLE_YEARS, STUDIES, weather_files, write_weather

_CAVEAT = (
    "The weather is synthetic, so these credits describe no real grid. To study your own, start with `firmcap init`."
)


def run_demo(report: Path) -> None:
    job_file = STUDIES / "demo.yaml"
    outputs = Outputs(report)
    outputs.check([job_file])
    say(messages, "The paper's study, with all five methods and the assessment, on synthetic Texas-like weather.")
    with tempfile.TemporaryDirectory(prefix="firmcap-") as folder:
        in_sample, out_of_sample = (
            Upload(write_weather(weather_files(Path(folder), years)), {"name": f"Synthetic weather, {role}"})
            for role, years in (("in sample", IN_SAMPLE_YEARS), ("out of sample", OUT_OF_SAMPLE_YEARS))
        )
        with connect(url=None, data_dir=None) as client:
            inputs = Inputs(job_file, read_fields(job_file), in_sample, out_of_sample)
            run_study(client, inputs, outputs, "tables", _CAVEAT)
