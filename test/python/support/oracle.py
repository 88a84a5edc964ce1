"""The methods, straight from the formulas of docs/method.md, with SciPy's splines. Slow on purpose."""

import itertools

import numpy as np
from scipy import ndimage, special


class Domain:
    def __init__(self, maps, sample_to_map):
        """`maps` has subdomains first. `sample_to_map` moves points of shape (3, N)."""
        maps = np.where(maps > 0, maps, 0).astype(float)
        maps[:, maps.sum(0) == 0] = 1
        self.shares, self.sample_to_map = maps / maps.sum(0), sample_to_map

    def __call__(self, x):
        at = self.sample_to_map(x)
        return np.array(
            [ndimage.map_coordinates(share, at, order=1, mode="nearest") for share in self.shares]
        )


def moving(matrix):
    return lambda x: matrix[:3, :3] @ x + matrix[:3, 3:]


def _xi(at_sample, at_point, gamma, adaptation):
    ranked = np.sort(at_sample, 0)
    own = at_point[at_sample.argmax(0), np.arange(at_point.shape[1])]
    own = np.where(ranked[-1] - ranked[-2] <= 1e-6, at_point.min(0), own)
    likeness = 1 - np.abs(at_point - at_sample).mean(0) if adaptation == "maximal" else 1
    return likeness * special.expit(gamma * (own - 0.5))


def dili(samples, d, x, gamma=20, adaptation="maximal", tolerance=1e-5):
    """The sum over a cell's corners of the sample times the product of three 1D weights."""
    x = np.clip(x, 0, np.array(samples.shape)[:, None] - 1)
    k = np.floor(x + 1e-6)
    t = np.where(x - k > 1e-6, x - k, 0)

    def upper_weight(through, axis):
        def d_at(offset):
            return d(np.where(np.arange(3)[:, None] == axis, k + offset, through))

        def imbalance(offset):
            low, high = (_xi(d_at(end), d_at(np.clip(offset, 0, 1)), gamma, adaptation) for end in (0, 1))
            return (low - high) / np.maximum(low + high, 1e-300)

        here, before, after = (imbalance(t[axis] + step) for step in (0, -1 / 64, 1 / 64))
        flat = (np.abs(here) <= tolerance) & (np.minimum(np.abs(before), np.abs(after)) <= tolerance)
        return np.where(flat | (t[axis] == 0), t[axis], (1 - here) / 2)

    padded, total = np.pad(samples, (0, 1)), 0
    for corner in itertools.product((0, 1), repeat=3):
        through, weight = k + t, 1
        for axis in (2, 1, 0):
            upper = upper_weight(through, axis)
            weight = weight * (upper if corner[axis] else 1 - upper)
            through[axis] = k[axis] + corner[axis]
        total = total + weight * padded[tuple(through.astype(int))]
    return total


def subdomain_values(samples, d, sampling="mean", fit_radius=3, ridge=0.01):
    centres = np.indices(samples.shape).reshape(3, -1)
    steps = (-1 / 3, 0, 1 / 3) if sampling == "mean" else (0,)
    f = np.mean([d(centres + np.array(step)[:, None]) for step in itertools.product(steps, repeat=3)], 0)
    f = f.reshape(-1, *samples.shape)

    def blur(a, times=1):
        kernel = np.einsum("i,j,k", *[[0.25, 0.5, 0.25]] * 3)[(None,) * (a.ndim - 3)]
        return blur(ndimage.convolve(a, kernel, mode="nearest"), times - 1) if times else a

    s = samples.astype(float)
    hs, hf = s - blur(s), f - blur(f)
    normal = np.moveaxis(blur(hf[:, None] * hf, fit_radius), (0, 1), (-2, -1)) + ridge * np.eye(len(f))
    a = np.einsum("xyzjk,kxyz->jxyz", np.linalg.inv(normal), blur(hf * hs, fit_radius))
    return s + a - (a * f).sum(0)


def unmix(samples, d, x, order=3, **fit):
    mode = "mirror" if order == 3 else "nearest"
    splines = [
        ndimage.map_coordinates(v, x, order=order, mode=mode) for v in subdomain_values(samples, d, **fit)
    ]
    return (d(x) * splines).sum(0)


SCALES = np.array([0.35, 0.7, 1.4, 2.8, 5.6])
#: What a sample sees of a cubic B-spline: its means over voxels, or its values at their centres.
SPLINE_AS_SAMPLED = {"mean": np.array([1, 76, 230, 76, 1]) / 384, "point": np.array([1, 4, 1]) / 6}


def _gaussian_seen(lags, width, spread, views, sampling):
    """A Gaussian covariance along one axis, after `views` of its ends have passed through the scanner."""
    line = np.exp(-0.5 * (np.arange(-90, 91) / width) ** 2)
    for _ in range(views):
        line = ndimage.convolve1d(line, SPLINE_AS_SAMPLED[sampling])
        line = ndimage.gaussian_filter1d(line, spread) if spread else line
    return line[90 + lags]


def _block_covariances(block, spacing, learnt, sampling):
    """Of the common field and of an own field, each from node to sample and between samples; and of noise."""
    nodes = np.argwhere(np.ones(block))
    lags, spread = np.moveaxis(nodes[:, None] - nodes, -1, 0), learnt["spread"][: len(block)]
    size = np.prod(spacing) ** (1 / len(block))

    def field(slope, views):
        along = np.vectorize(_gaussian_seen, signature="(m,m),(),(),(),()->(m,m)")
        return sum(
            s**slope * along(lags, s * size / spacing, spread, views, sampling).prod(0) for s in SCALES
        )

    common = [1 + np.exp(learnt["common"]) * field(learnt["common_slope"], views) for views in (1, 2)]
    own = [field(learnt["own_slope"], views) for views in (1, 2)]
    noise = np.exp(learnt["white_noise"]) * np.eye(len(nodes))
    if np.size(learnt["correlations"]):
        shared = (learnt["correlations"][: len(block)] ** (lags.T**2)).prod(-1)
        noise = 0.02 * np.eye(len(nodes)) + 0.98 * shared
    elif any(spread):
        distances = ((lags.T / (2 * learnt["noise_width"] * np.array(spread))) ** 2).sum(-1)
        noise = noise + np.exp(learnt["smooth_noise"] - distances)
    return common, own, noise


def _blobs(block, spacing, spread, sampling):
    """For each width, a blob about each node: its coefficients, and as the samples see it."""
    nodes, size = np.argwhere(np.ones(block)), np.prod(spacing) ** (1 / len(block))

    def blob(width, views):
        along = zip((nodes[:, None] - nodes).T, width * size / np.array(spacing), spread, strict=False)
        return np.prod([_gaussian_seen(*each, views, sampling) for each in along], 0)

    return [(blob(width, 0), blob(width, 1)) for width in (0.8, 1.4, 2.2)]


def _spot(blobs, block, known, inverse, alpha):
    """The coefficients of the blob that stands out most, if any does, and alpha without it."""
    tried, faces = [], ndimage.generate_binary_structure(len(block), 1)
    for blob, seen in blobs:
        sizes = (np.abs(seen[:, known] @ alpha) * known).reshape(block)
        peaks = np.where(
            sizes == ndimage.maximum_filter(sizes, footprint=faces, mode="constant"), sizes, 0
        ).ravel()
        for i in np.argsort(-peaks)[: min(3, np.count_nonzero(peaks))]:
            g = seen[i, known]
            tried.append((g @ alpha / np.sqrt(g @ inverse @ g), g, blob[i]))
    score, g, blob = max(tried, key=lambda each: abs(each[0]))
    height = (score - 1 / score) / np.sqrt(g @ inverse @ g) * (abs(score) > 5)
    return height * blob, alpha - height * inverse @ g


def _noise_gains(samples, learnt, variance):
    def nearby(values, sigma):
        sums, weights = (
            ndimage.gaussian_filter(np.where(np.isfinite(samples), each, 0.0), sigma) for each in (values, 1)
        )
        return sums / np.maximum(weights, 1e-300)

    if variance is not None:
        return np.sqrt(nearby(np.pad(variance, 1), 0.7)) / learnt["deviation"]
    if not learnt["peak"]:
        return np.ones(samples.shape)
    return (2 * np.maximum(nearby(samples, 1) / learnt["peak"], 0.02)) ** learnt["noise_power"]


def _amplitude_factor(residuals, block, cut):
    """The root of the fields' energy that is found over that expected, from blocks that lie side by side."""
    energies, along = np.zeros((2, *residuals.shape)), zip(residuals.shape, block, strict=True)
    # The last block on an axis ends at the edge. Going backwards, its neighbour takes what they share.
    for start in itertools.product(*([n - m, *range(0, n - m, m)] for n, m in along)):
        at, _, _, fields, between = cut(np.array(start))
        y, ofs = residuals[at].ravel(), np.zeros((2, len(between)))
        known = np.isfinite(y)
        inverse, fields = np.linalg.inv(between[known][:, known]), fields[known][:, known]
        alpha = inverse @ y[known]
        ofs[:, known] = alpha * (fields @ alpha), np.diag(inverse @ fields)
        energies[at] = ofs.reshape(2, *block)
    found, expected = (ndimage.gaussian_filter(each, 1.5).clip(0) + 0.02 for each in energies)
    return np.sqrt(np.clip(found / expected, 0.1, 10))


def krige(samples, f, spacing, learnt, d, x, denoise=False, sampling="mean", variance=None):
    """The posterior mean and deviation for the statistics `learnt`, at the indices `x`, where the domain is
    `d`. `f` has the fractions of the samples, and both have subdomains first."""
    block = np.minimum(samples.shape, {1: 48, 2: 12, 3: 6}[samples.ndim])
    (common_node, common), (own_node, own), even = _block_covariances(
        block, spacing / learnt["stretch"][: len(block)], learnt, sampling
    )
    variances, level, deviation = np.exp(learnt["own"]), np.exp(learnt["level"]), learnt["deviation"]
    samples, f = np.pad(samples, 1, constant_values=np.nan), np.array([np.pad(each, 1) for each in f])
    gains, blobs = _noise_gains(samples, learnt, variance), _blobs(block, spacing, learnt["spread"], sampling)

    amplitude = np.ones(samples.shape)

    def cut(start):
        """A block's place, its fractions, and the covariances of its noise, its fields and its samples."""
        at = (..., *map(slice, start, start + block))
        shares, noise = (
            f[at].reshape(len(f), -1),
            even * np.outer(gains[at], gains[at]) + 1e-5 * np.eye(len(even)),
        )
        fields = np.outer(amplitude[at], amplitude[at]) * (common - 1 + (shares.T * variances) @ shares * own)
        return at, shares, noise, fields, 1 + level * shares.T @ shares + fields + noise

    drawn = [cut(start[: samples.ndim].astype(int) + 1) for start in learnt["blocks"].reshape(-1, 3)]
    values = np.array([samples[at].ravel("F") for at, *_ in drawn])
    values.flat[np.atleast_1d(learnt["unused"]).astype(int)] = np.nan
    mean, normal, right = np.nanmean(values), 0.1 * np.eye(len(f)), 0
    for stored, (_, shares, *_, between) in zip(values, drawn, strict=True):
        y = (stored.reshape(block, order="F").ravel() - mean) / deviation
        known = np.isfinite(y)
        whitened = np.linalg.solve(between[known][:, known], shares.T[known])
        normal, right = normal + shares[:, known] @ whitened, right + y[known] @ whitened
    means = np.linalg.solve(normal, right)

    residuals = (samples - mean) / deviation - np.tensordot(means, f, 1)
    for _ in range(2 * (denoise and variance is not None)):
        amplitude *= _amplitude_factor(residuals, block, cut)
    window = np.prod(
        np.meshgrid(*(np.sin(np.pi * (np.arange(n) + 0.5) / n) ** 4 for n in block), indexing="ij"), 0
    )

    sums, weights = np.zeros((len(f) + 1, *residuals.shape)), np.full(residuals.shape, 1e-300)
    steps = 2 * block // 3 if samples.ndim == 3 else block // 2
    starts = [
        [*range(0, n - m, step), n - m] for n, m, step in zip(residuals.shape, block, steps, strict=True)
    ]
    covariances, surprise = np.zeros((len(f), len(f), *residuals.shape)), np.ones(residuals.shape)
    # Each node belongs to the block whose centre is nearest, and of two to the earlier.
    nearest = (
        np.array(firsts)[np.abs(np.arange(n)[:, None] - firsts - (m - 1) / 2).argmin(1)]
        for firsts, n, m in zip(starts, residuals.shape, block, strict=True)
    )
    owners = np.stack(np.meshgrid(*nearest, indexing="ij"), -1)
    shared, own_total = (np.sum(SCALES ** learnt[slope]) for slope in ("common_slope", "own_slope"))
    at_node = np.exp(learnt["common"]) * shared + np.diag(variances * own_total)
    for start in itertools.product(*starts):
        at, shares, noise, _, between = cut(np.array(start))
        y = residuals[at].ravel()
        known = np.isfinite(y)
        if known.any():
            inverse = np.linalg.inv(between[known][:, known])
            spot, alpha = 0, inverse @ y[known]
            if variance is None and (denoise or any(learnt["spread"])):
                spot, alpha = _spot(blobs, block, known, inverse, alpha)
            crosses = [
                1 + g * level + np.outer(amplitude[at], amplitude[at]) * (common_node - 1 + g * v * own_node)
                for g, v in zip(shares, variances, strict=True)
            ]
            sums[at] += window * np.reshape(
                [*(each[:, known] @ alpha + spot for each in crosses), noise[:, known] @ alpha], (-1, *block)
            )
            weights[at] += window

            seen, mine = np.array(crosses)[..., known], (owners[at[1:]] == start).all(-1)
            left = (
                (1 + level * np.eye(len(f)))[..., None]
                + at_node[..., None] * amplitude[at].ravel() ** 2
                - np.einsum("anj,bnj->abn", seen @ inverse, seen)
                + np.diag(noise) * (not denoise)
            )
            covariances[at][..., mine] = left[..., mine.ravel()]
            errors = np.ones(len(y))
            errors[known] = (inverse @ y[known]) ** 2 / np.diag(inverse)
            surprise[at][mine] = errors[mine.ravel()]

    *fields, noise = sums / weights
    if not denoise:  # the noise goes back in as a spline through its values at the samples
        through = ndimage.spline_filter(noise[(slice(1, -1),) * samples.ndim], mode="mirror")
        fields = fields + np.pad(through, 1, "reflect")
    splines = [ndimage.map_coordinates(c, x + 1, prefilter=False, mode="nearest") for c in fields]
    covariances *= 0.3 + 0.7 * ndimage.gaussian_filter(surprise, 1)
    at_x = [[ndimage.map_coordinates(each, x + 1, order=1) for each in row] for row in covariances]
    return mean + deviation * (d * (means[:, None] + splines)).sum(0), deviation * np.sqrt(
        np.einsum("an,abn,bn->n", d, at_x, d)
    )
