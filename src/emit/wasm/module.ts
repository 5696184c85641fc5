// The sections of a module around its functions.

import { flatten, list, sized, text, unsigned, type Code } from "./binary.js";
import { i32 } from "./frame.js";
import { MAX_PAGES, PACK_TABLE, PARAMETERS } from "./layout.js";
import { packTable } from "./memory.js";
import { CONTROL, forType, VALUE_TYPE } from "./opcodes.js";

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10, data: 11 } as const;
const KIND = { function: 0, memory: 2 } as const;
const LIMITS = { unshared: 1, shared: 3 } as const;
const FUNCTION_TYPE = 0x60;
const ACTIVE_SEGMENT = 0;

/** A `GroupFunction`: the declarations of its locals, then its code. */
export interface Exported {
  readonly name: string;
  readonly code: Code;
}

const section = (id: number, items: readonly Code[]): Code => [id, sized(list(items))];

export function assemble(functions: readonly Exported[], shared: boolean): Uint8Array<ArrayBuffer> {
  const signature = [FUNCTION_TYPE, list(PARAMETERS.map(() => forType(VALUE_TYPE, "i32"))), list([])];
  const limits = [shared ? LIMITS.shared : LIMITS.unshared, 1, unsigned(MAX_PAGES)];
  const signatureIndices = functions.map(() => 0);
  const names = functions.map(({ name }, k) => [text(name), KIND.function, unsigned(k)]);
  const bodies = functions.map(({ code }) => sized(code));
  return flatten([
    HEADER,
    section(SECTION.type, [signature]),
    section(SECTION.import, [[text("env"), text("memory"), KIND.memory, limits]]),
    section(SECTION.function, signatureIndices),
    section(SECTION.export, names),
    section(SECTION.code, bodies),
    section(SECTION.data, [[ACTIVE_SEGMENT, i32(PACK_TABLE), CONTROL.end, sized(packTable())]]),
  ]);
}
