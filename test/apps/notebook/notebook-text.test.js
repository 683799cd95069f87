import assert from "node:assert/strict";
import { test } from "node:test";
import { notebookText } from "../../../dist/apps/notebook/notebook-text.js";

test("a notebook is written as nbformat writes it", () => {
  const data = {
    "text/plain": "a\r\nb\rλ\n",
    "image/png": "x\ny",
    "a/b+json": { 9: [1e-7, -0.00005, 0.0001, 1e-12], 10: {} },
  };
  const cell = { source: "", outputs: [{ output_type: "display_data", data }], id: undefined };
  const expected = String.raw`{
 "cells": [
  {
   "outputs": [
    {
     "data": {
      "a/b+json": {
       "10": {},
       "9": [
        1e-07,
        -5e-05,
        0.0001,
        1e-12
       ]
      },
      "image/png": "x\ny",
      "text/plain": [
       "a\r\n",
       "b\r",
       "λ\n"
      ]
     },
     "output_type": "display_data"
    }
   ],
   "source": []
  }
 ]
}
`;
  assert.equal(notebookText({ cells: [cell] }), expected);
});
