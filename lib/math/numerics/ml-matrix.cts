// ml-matrix is CommonJS. Imported from an ES module, Node first scans all of it for its exports, which takes longer
// than Node takes to start. Through this file it scans only these lines.

import mlMatrix = require("ml-matrix");

export type Matrix = mlMatrix.Matrix;
export const Matrix: typeof mlMatrix.Matrix = mlMatrix.Matrix;
export const solve: typeof mlMatrix.solve = mlMatrix.solve;
