import type { Point } from "../study.js";
import type { Reply, Solved } from "./worker.js";

/** The bundled worker.ts; the build puts it in. */
declare const WORKER_SOURCE: string;

const MAX_REMEMBERED = 5000;

const worker = new Worker(URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" })));
const remembered = new Map<string, Solved>();

/** Solves one point off the page's thread. Callers ask for one at a time, so stale work never queues up. */
export async function solve(point: Point): Promise<Solved> {
  const key = JSON.stringify(point);
  const known = remembered.get(key);
  if (known) return known;

  const { port1, port2 } = new MessageChannel();
  const reply = await new Promise<Reply>((resolve) => {
    port1.onmessage = ({ data }) => resolve(data);
    worker.postMessage(point, [port2]);
  });
  port1.close();
  if ("error" in reply) throw new Error(reply.error);
  if (remembered.size >= MAX_REMEMBERED) remembered.clear();
  remembered.set(key, reply.row);
  return reply.row;
}
