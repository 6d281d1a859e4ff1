"""Quality control: figures of a study, written as mzQC, as an HTML report and for MultiQC."""
