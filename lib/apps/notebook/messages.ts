import { createHmac, randomUUID } from "node:crypto";
import type { Bundle } from "../../files/jupyter.js";

/** The part of Jupyter's wire protocol, version 5.3, that executing a notebook needs. */

export interface Message {
  type: string;
  parentId?: string;
  content: {
    execution_state?: string;
    status?: string;
    name?: string;
    text?: string;
    traceback?: string[];
    data?: Bundle;
    metadata?: object;
    language_info?: object;
    transient?: { display_id?: string };
  };
}

const DELIMITER = "<IDS|MSG>";

export function encode(key: string, type: string, content: object): { id: string; frames: string[] } {
  const id = randomUUID();
  const date = new Date().toISOString();
  const header = {
    msg_id: id,
    msg_type: type,
    date,
    session: "dynamic-pbft",
    username: "dynamic-pbft",
    version: "5.3",
  };
  const parts = [header, {}, {}, content].map((part) => JSON.stringify(part));
  return { id, frames: [DELIMITER, createHmac("sha256", key).update(parts.join("")).digest("hex"), ...parts] };
}

export function decode(frames: readonly Buffer[]): Message {
  const parts = frames.map(String);
  const [header, parent, , content] = parts.slice(parts.indexOf(DELIMITER) + 2).map((part) => JSON.parse(part));
  return { type: header.msg_type, parentId: parent.msg_id, content };
}
