// jStat is CommonJS and has no types. See ml-matrix.cts for why it is loaded through a file of its own.

export const studentTQuantile: (share: number, degrees: number) => number = require("jstat").studentt.inv;
