"""Writes the sample studies again: `python -m sample_data.generate`."""

from pathlib import Path

import engine
from sample_data.hills import hills_study
from sample_data.ottawa import ottawa_study
from sample_data.paper import paper_study

SAMPLES = {"paper": paper_study, "ottawa": ottawa_study, "hills": hills_study}

if __name__ == "__main__":
    for name, make in SAMPLES.items():
        engine.save(make(), Path(__file__).with_name(f"{name}.study.json"))
