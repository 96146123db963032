"""Packets beside RaptorQ."""

import tracemalloc
from functools import partial

import numpy as np
from timing import in_turns, report, require, seconds_text

import becpaper as bp

SIZE = 1024
LOSS = 0.45


def raptorq_encode(data, k):
    import raptorq

    return raptorq.Encoder.with_defaults(data, SIZE).get_encoded_packets(k)


def raptorq_decode(length, size, packets):
    """The data, and how many packets that took."""
    import raptorq

    decoder = raptorq.Decoder.with_defaults(length, size)
    for count, packet in enumerate(packets, 1):
        if (data := decoder.decode(packet)) is not None:
            return data, count
    return None, len(packets)


def our_decode(code, packets, lost):
    return code.data_packets(bp.decode_packets(code, packets, lost)[0])


def report_speeds(work, size, ours, theirs):
    speeds = (f"{size / seconds / 1e6:.0f} MB/s" for seconds in (ours, theirs))
    report(work, "raptorq", *speeds, theirs / ours)


def packets():
    rng = np.random.default_rng(0)
    for k in 2400, 24_000:
        code = bp.staircase_code(k, k)
        data = rng.integers(0, 256, (k, SIZE), np.uint8)
        raw = data.tobytes()
        lost = rng.random(code.n) < LOSS
        (sent, ours), (theirs_sent, theirs) = in_turns(
            partial(code.encode_packets, data), partial(raptorq_encode, raw, k)
        )
        require(len(theirs_sent) == code.n, "RaptorQ's rate")
        report_speeds(f"Encode {k} packets", data.size, ours, theirs)
        arrived = [theirs_sent[index] for index in np.flatnonzero(~lost)]
        (got, ours), ((theirs_got, _), theirs) = in_turns(
            partial(our_decode, code, sent * ~lost[:, None], lost),
            partial(raptorq_decode, data.size, SIZE, arrived),
        )
        require(got.tobytes() == theirs_got == raw, "decoding packets")
        report_speeds(f"Decode {k} packets", data.size, ours, theirs)
    overhead(rng)


def packet_sizes():
    code = bp.staircase_code(2400, 2400)
    rng = np.random.default_rng(0)
    lost = rng.random(code.n) < LOSS
    for size in SIZE, 10 * SIZE:
        data = (rng.integers(0, 256, (code.k, each), np.uint8) for each in (10 * size, size))
        both = [code.encode_packets(each) for each in data]
        runs = in_turns(*(partial(bp.decode_packets, code, sent, lost) for sent in both), rounds=7)
        require(np.array_equal(runs[0][0][0], both[0]), "long packets")
        work = f"Decode 2400 packets of {10 * size} bytes"
        times = [time for _, time in runs]
        report(f"{work}: time", f"{size} bytes", *map(seconds_text, times), times[0] / times[1])
    tracemalloc.start()
    bp.decode_packets(code, both[0], lost)
    sizes = tracemalloc.get_traced_memory()[1], both[0].size
    tracemalloc.stop()
    texts = (f"{size / 1e6:.0f} MB" for size in sizes)
    report(f"{work}: memory", "the packets", *texts, sizes[0] / sizes[1])


def overhead(rng, k=2400, frames=1000):
    import raptorq

    sent = raptorq.Encoder.with_defaults(bytes(8 * k), 8).get_encoded_packets(k)
    orders = ([sent[index] for index in rng.permutation(2 * k)] for _ in range(frames))
    theirs = np.mean([raptorq_decode(8 * k, 8, order)[1] - k for order in orders])
    ours = bp.overhead(bp.staircase_code(k, k), "ml", frames).mean
    work = f"Packets needed beyond k={k}, mean of {frames} orders"
    report(work, "raptorq", f"{ours:.1f}", f"{theirs:.3f}", theirs / ours)
