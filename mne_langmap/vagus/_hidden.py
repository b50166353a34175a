"""Find the span in which the pulse or clipping leaves nothing to read."""

import numpy as np

from ._components import Window


def last_clipped(data: np.ndarray) -> np.ndarray:
    """Return the last sample of a flat top or bottom on the last axis, or -1."""
    high, low = data.max(axis=-1, keepdims=True), data.min(axis=-1, keepdims=True)
    last = np.full(data.shape[:-1], -1)
    same = data[..., 1:] == data[..., :-1]
    suspect = same.any(axis=-1)
    data, high, low, same = data[suspect], high[suspect], low[suspect], same[suspect]
    # A rail is far from where the sweep ends up; a quiet baseline is not.
    rail = ((data == high) | (data == low)) & (
        np.abs(data - data[:, -1:]) > 0.2 * (high - low)
    )
    flat = rail[:, 2:] & same[:, 1:] & same[:, :-1]
    last[suspect] = np.where(flat, np.arange(2, data.shape[-1]), -1).max(-1, initial=-1)
    return last


def find_hidden_span(
    times: np.ndarray,
    mean: np.ndarray,
    noise: np.ndarray,
    windows: list[Window],
    clipped: float,
) -> tuple[float, float] | None:
    """Return the span of the pulse and its sharp corners, or None if there is none."""
    lag = max(round(1e-4 / (times[1] - times[0])), 1)
    times, step = times[2 * lag : -2 * lag], lag * (times[1] - times[0])
    rough = _roughness(mean, lag)
    floor = 6 * np.median(_roughness(noise[:50], lag).std(axis=0))
    start, end = windows[0].tmin, max(window.tmax for window in windows)
    slope = np.abs(mean[3 * lag : -lag] - mean[2 * lag : -2 * lag])
    early = (times > -1e-3) & (times < min(start, 1e-3))
    inside = (times >= start) & (times <= end)
    sharp = max(0.3 * rough.max(), 0.02 * np.ptp(mean), floor)
    pulse = rough[early].max(initial=0) > sharp
    steep = slope[early].max(initial=0) > max(slope[inside].max(), floor / 2)
    if not (pulse or steep or clipped > 0):
        return None
    # A corner nearly as sharp as the pulse's own is the end of a pulse or of clipping.
    corners = pulse & (rough > max(0.15 * rough.max(), floor)) & (times <= end)
    stop = max(times[corners].max(initial=0), clipped + 2 * step if clipped > 0 else 0)
    usual = max(rough[inside & (times > stop)].max(initial=0), floor)
    ragged = times[(rough > usual) & (times > -start) & (times < start)]
    first = min(ragged.min(initial=0) - 2 * step, -1e-3)
    # The difference reaches beyond the last ragged sample.
    return first, max(stop, ragged.max(initial=step) - step) + step / 2


def _roughness(data: np.ndarray, lag: int) -> np.ndarray:
    """Return the size of the fourth difference, to which smooth waves add little."""
    for _ in range(4):
        data = data[..., lag:] - data[..., :-lag]
    return np.abs(data)
