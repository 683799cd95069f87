export { addMatrixProduct } from "./product";
