"""Slow, obviously right versions of the package's algorithms, on dense matrices."""

import itertools

import numpy as np

ERASED = -1


class Contradiction(Exception):
    pass


def reduce_rows(matrix, columns):
    """Gauss-Jordan elimination over the first `columns` columns."""
    matrix, rank = np.array(matrix, int) % 2, 0
    for column in range(columns):
        holders = rank + np.flatnonzero(matrix[rank:, column])
        if len(holders):
            matrix[[rank, holders[0]]] = matrix[[holders[0], rank]]
            others = np.flatnonzero(matrix[:, column])
            matrix[others[others != rank]] ^= matrix[rank]
            rank += 1
    return matrix, rank


def rank(H):
    return reduce_rows(H, np.shape(H)[1])[1]


def bp(H, word):
    H, word = np.asarray(H, int), np.array(word)
    while len(singles := np.flatnonzero(H @ (word == ERASED) == 1)):
        row = H[singles[0]]
        word[(row == 1) & (word == ERASED)] = row @ (word == 1) % 2
    if np.any((H @ (word == ERASED) == 0) & (H @ (word == 1) % 2 == 1)):
        raise Contradiction
    return word


def ml(H, word):
    H, word = np.asarray(H, int), np.array(word)
    erased = np.flatnonzero(word == ERASED)
    system, _ = reduce_rows(np.column_stack([H[:, erased], H @ (word == 1)]), len(erased))
    for row in system:
        if row[:-1].sum() == 1:
            word[erased[row[:-1].argmax()]] = row[-1]
        elif row[:-1].sum() == 0 and row[-1]:
            raise Contradiction
    return word


def expand(degrees, lift):
    degrees = np.asarray(degrees)
    H = np.zeros(np.multiply(degrees.shape, lift), int)
    for (i, j), degree in np.ndenumerate(degrees):
        for t in range(lift if degree >= 0 else 0):
            H[i * lift + t, j * lift + (t + degree) % lift] = 1
    return H


def swml(degrees, lift, word, window, passes, shift=1):
    H, memory = expand(degrees, lift), max(np.max(degrees), 0)
    word = bp(H, word)
    for _ in range(passes) if passes else itertools.count():
        before = word
        for t in range(0, lift, shift):
            times = np.arange(t, t + window - memory) % lift
            word = ml(H[[i * lift + time for i in range(len(degrees)) for time in times]], word)
        if np.array_equal(before, word):
            break
    return word


def guess(H, word, guesses):
    H = np.asarray(H, int)
    word = bp(H, word)
    unknown = word == ERASED
    for _ in range(guesses):
        if unknown.any():
            unknown[np.argmax(np.where(unknown, H.sum(axis=0), -1))] = False
            unknown = bp(H, -unknown.astype(int)) == ERASED
    return ml(H[H @ unknown == 0], word)


def subsets(n):
    return (np.arange(2**n)[:, None] >> np.arange(n)) & 1


def small_sets(H):
    """The numbers of non-empty stopping sets and of non-zero codewords of each size."""
    n = np.shape(H)[1]
    sets = subsets(n)[1:]
    hits, sizes = sets @ np.asarray(H, int).T, sets.sum(axis=1)
    stopping, codeword = (hits != 1).all(axis=1), (hits % 2 == 0).all(axis=1)
    return np.bincount(sizes[stopping], minlength=n + 1), np.bincount(
        sizes[codeword], minlength=n + 1
    )


def splitmix(key, position):
    z = (int(key) + position * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def uniform(key, n, frame, bit):
    first = (frame // 64 * n + bit) * 64
    return sum((splitmix(key, first + p) >> frame % 64 & 1) * 2.0 ** -(p + 1) for p in range(53))
