import numpy as np
import pandas as pd
import pytest

from fragkit.course import check

RIGHT = -50 / np.log(0.8)


@pytest.mark.parametrize("answer", [RIGHT, 224, np.array([RIGHT]), np.float32(RIGHT), [RIGHT]])
def test_any_form_of_the_right_number(answer):
    assert check("return_period", answer).status == "right"


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (250, "probability as a rate"),
        (RIGHT * 9.81, "9.81 times too large"),
        (220, "close"),
        (300, "too large"),
        (np.nan, "not a number"),
        ("224", "one number"),
        ([[1], [2, 3]], "one number"),
        (pd.Series([1, 2]), "one number"),
        (1j, "one number"),
    ],
)
def test_a_wrong_answer_gets_its_likely_slip(answer, words):
    feedback = check("return_period", answer)
    assert feedback.status == "wrong"
    assert words in feedback.message


def test_a_check_never_raises():
    assert check("return_period", None).status == "not tried"
    assert "could not run" in check("five_percent", 1, curve="overwritten").message
