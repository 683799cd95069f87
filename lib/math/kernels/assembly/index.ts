export { eliminateDiscounted, passDiscountedLanes } from "./discounted";
export { dealMoves, eliminatePlaces, frontRoom } from "./fronts";
export { invertOrder, linkWithinParts, searchLevels, traceFill } from "./graph";
export { assignRows, passLanes } from "./lanes";
export { addMatrixProduct } from "./product";
export { mixVectors, sweepStates } from "./sweep";
