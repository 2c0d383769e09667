"""Notice runs whose levels were chosen by their outcome, and so cannot be counted."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fragkit.errors import warn


def question_stopping(im: ArrayLike, failed: ArrayLike, record: ArrayLike) -> None:
    """Warn if records were scaled up only until they failed, as in a traced IDA.

    Above its last level such a record is missing, where it would have counted as a failure.
    """
    runs = pd.DataFrame({"im": np.asarray(im), "failed": np.asarray(failed)})
    by_record = runs.groupby(np.asarray(record))
    last = runs.loc[by_record["im"].idxmax()]
    stopped = last[last["im"] < runs["im"][~runs["failed"]].max()]
    many = len(stopped) >= max(3, len(last) / 4) and by_record.size().median() >= 3
    if many and stopped["failed"].mean() >= 0.9:
        warn(
            "stopped-records",
            f"{stopped['failed'].sum()} records stop at a failure while others go on, so the "
            "higher levels hold only survivors, and counting them gives a wrong curve; use "
            "fit_ida on each record's capacity",
        )
