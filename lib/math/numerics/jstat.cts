// jStat is CommonJS and has no types. See ml-matrix.cts for why it is loaded through a file of its own.

const { studentt } = require("jstat") as { studentt: { inv(share: number, degrees: number): number } };

export const studentTQuantile: (share: number, degrees: number) => number = studentt.inv;
