import numpy as np
import pytest

from petscwave.model.linearised.operator import negative_count


@pytest.mark.parametrize("unit", [0, 1j])
def test_the_count_is_that_of_the_eigenvalues(unit):
    random = np.random.default_rng(1)
    for size in (1, 2, 7, 150):
        matrix = np.real_if_close(random.standard_normal((size, size, 2)) @ [1, unit])
        matrix = matrix + matrix.conj().T
        expected = (np.linalg.eigvalsh(matrix) < 0).sum()
        assert negative_count(matrix) == expected
