// Reads the answers of the clGet…Info calls.

import type { Handle, OpenCL } from "./binding.js";
import { check } from "./status.js";
import { decodeBytes } from "../../text.js";

/** One of those calls, with its object and the name of the property already given. */
export type Question = (size: number, into: ArrayBufferView | null, needed: number[] | null) => number;

/** `ask(cl.clGetDeviceInfo, device, CL.DEVICE_NAME)`. */
export function ask<A extends unknown[]>(
  call: (...args: [...A, ...Parameters<Question>]) => number,
  ...about: A
): Question {
  return (...rest) => call(...about, ...rest);
}

function bytesOf(question: Question): ArrayBuffer {
  const needed = [0];
  check(question(0, null, needed), "answer a query");
  const bytes = new Uint8Array(needed[0]);
  if (bytes.length > 0) check(question(bytes.length, bytes, null), "answer a query");
  return bytes.buffer;
}

export function textOf(question: Question): string {
  return decodeBytes(new Uint8Array(bytesOf(question)))
    .replaceAll("\0", "")
    .trim();
}

/** A handle, or an unsigned integer of either width. */
export function handleOf(question: Question): Handle {
  const bytes = bytesOf(question);
  return bytes.byteLength === 8 ? new BigUint64Array(bytes)[0] : BigInt(new Uint32Array(bytes)[0]);
}

export const numberOf = (question: Question): number => Number(handleOf(question));

/** The pointers or sizes in a C array. */
export function wordsIn(cl: OpenCL, bytes: ArrayBuffer): Handle[] {
  return cl.pointerBytes === 8 ? [...new BigUint64Array(bytes)] : Array.from(new Uint32Array(bytes), BigInt);
}

export const wordsOf = (cl: OpenCL, question: Question): Handle[] => wordsIn(cl, bytesOf(question));
