// The latency of a fixed committee that always approves, by Spitzer's identity. It shares no code with the library,
// and sums over the whole circle, with no window.

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const over = ([a, b], [c, d]) => times([a, b], [c / (c * c + d * d), -d / (c * c + d * d)]);
const exp = ([a, b]) => [Math.exp(a) * Math.cos(b), Math.exp(a) * Math.sin(b)];
const log = ([a, b]) => [Math.log(a * a + b * b) / 2, Math.atan2(b, a)];

/** The mean of a round, and the mean and variance of a cycle that has no execution. */
export function momentsOf({ nodes, voteRate, settleRate, blockDelay, leaderFailureProbability: f, roundTimeout }) {
  const quorum = Math.floor((2 * nodes) / 3) + 1;
  const round = quorum / voteRate + 1 / settleRate;
  const mean = round + blockDelay + (roundTimeout * f) / (1 - f);
  const variance = quorum / voteRate ** 2 + 1 / settleRate ** 2 + (roundTimeout ** 2 * f) / (1 - f) ** 2;
  return { quorum, round, mean, variance };
}

/** With partial batches, `timePerTransaction` must be 0. */
export function latencyBySpitzer(network) {
  const { voteRate, settleRate, blockDelay, leaderFailureProbability: f, roundTimeout } = network;
  const { arrivalRate, batchSize, batching, timePerTransaction = 0 } = network;
  const { quorum, round, mean, variance } = momentsOf(network);
  const pause = blockDelay + timePerTransaction * batchSize;
  const lessOne = (x, y) => [Math.expm1(x) * Math.cos(y) - 2 * Math.sin(y / 2) ** 2, Math.exp(x) * Math.sin(y)];
  /** E z^(a cycle's arrivals − b), at z = e^(x + iy). */
  const step = (x, y) => {
    const [a, b] = lessOne(x, y).map((part) => -arrivalRate * part);
    const [vote, silent] = [log([1 + a / voteRate, b / voteRate]), exp([-a * roundTimeout, -b * roundTimeout])];
    const shifted = exp([-quorum * vote[0] - a * pause - batchSize * x, -quorum * vote[1] - b * pause - batchSize * y]);
    return over(
      shifted,
      times([1 + a / settleRate, b / settleRate], [(1 - f * silent[0]) / (1 - f), (-f * silent[1]) / (1 - f)]),
    );
  };
  const pole = Math.min(voteRate, settleRate, f > 0 ? -Math.log(f) / roundTimeout : Infinity) / arrivalRate;
  let radius = Math.min(0.9 * Math.log1p(pole), 8 / batchSize);
  while (!(step(radius, 0)[0] < 1)) radius *= 0.8;
  radius /= 2;

  // What a package leaves behind has the mean Σ k·c_k over k > 0, where the c_k are the coefficients of −log(1 − step).
  const count = Math.ceil(15 / radius);
  let leftBehind = 0;
  for (let j = 0; j < count; j++) {
    const angle = (Math.PI * (j + 0.5)) / count;
    const [g, gap] = [step(radius, angle), lessOne(radius, angle)];
    leftBehind -= times(log([1 - g[0], -g[1]]), over(exp([radius, angle]), times(gap, gap)))[0] / count;
  }
  const queueing = leftBehind / arrivalRate;
  if (batching === "partial") return { meanLatency: queueing + (variance + mean ** 2) / (2 * mean) + round };
  const parts = {
    fillingLatency: (batchSize - 1) / (2 * arrivalRate),
    queueingLatency: queueing,
    consensusLatency: mean - blockDelay + timePerTransaction * batchSize,
  };
  return { ...parts, meanLatency: parts.fillingLatency + queueing + parts.consensusLatency };
}
