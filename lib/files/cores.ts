import { availableParallelism } from "node:os";

/** `reproduce` tells each of its kernels here how many of them run at once. */
export const KERNELS_AT_ONCE = "DYNAMIC_PBFT_KERNELS_AT_ONCE";

/** This process's share of the cores. Threads beyond it would cost their start, and gain nothing. */
export function ownCores(): number {
  return Math.max(1, Math.floor(availableParallelism() / (Number(process.env[KERNELS_AT_ONCE]) || 1)));
}
