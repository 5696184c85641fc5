// Small functions for the vector operations that OpenCL C lacks, or that drivers compile badly. Each has a
// portable body, and may have a faster one for x86.

import { BYTES, isFloat, type ScalarName } from "../../../ir/scalars.js";
import type { Shape } from "../dialect.js";
import { eachLane, elementName, elementType, isWide, lane, typeName } from "./types.js";

const X86 = "defined(__clang__) && defined(__x86_64__)";
const AVX512 = "defined(__clang__) && defined(__AVX512F__)";

/** For each number of lanes: when there is an instruction that gathers a mask's bits, and its use. */
const MASK_BITS: Readonly<Record<number, readonly [condition: string, code: string]>> = {
  4: [X86, "__builtin_ia32_movmskps(as_float4(mask))"],
  8: ["defined(__clang__) && defined(__AVX__)", "__builtin_ia32_movmskps256(as_float8(mask))"],
  16: [AVX512, "__builtin_ia32_cmpd512_mask(mask, (int16)(0), 1, 0xffff)"],
};

type Lines = readonly string[];

function either(condition: string, fast: Lines | undefined, portable: Lines): Lines {
  return fast ? [`#if ${condition}`, ...fast, "#else", ...portable, "#endif"] : portable;
}

/** Whether it is what one AVX-512 register holds: sixteen 32-bit elements. */
const fillsRegister = ({ type, lanes }: Shape): boolean => lanes === 16 && BYTES[type] === 4;

/** Collects the definitions that a program uses. Each method gives a function's name. */
export class Helpers {
  private readonly definitions: Map<string, string> = new Map();

  text(): string[] {
    return [...this.definitions.values()];
  }

  private define(result: string, name: string, parameters: string, body: Lines): string {
    const lines = body.map((line) => (line.startsWith("#") ? line : `  ${line}`));
    const head = `static inline ${result} ${name}(${parameters}) {`;
    this.definitions.set(name, [head, ...lines, "}\n"].join("\n"));
    return name;
  }

  /** One bit for each lane of a mask. */
  bits(lanes: number): string {
    const [condition, code] = MASK_BITS[lanes];
    const half = lanes > 4 ? this.bits(lanes / 2) : undefined;
    const portable = half
      ? [`return ${half}(mask.lo) | ${half}(mask.hi) << ${lanes / 2};`]
      : ["return (mask.s0 & 1) | (mask.s1 & 2) | (mask.s2 & 4) | (mask.s3 & 8);"];
    return this.define(
      "int",
      `bits_of${lanes}`,
      `int${lanes} mask`,
      either(condition, [`return ${code};`], portable),
    );
  }

  /** Reads consecutive elements. */
  load(type: ScalarName, lanes: number, space: string): string {
    const vector = typeName({ type: elementType(type), lanes });
    const fast = [unaligned(vector), `return *(${space} const unaligned *)from;`];
    const body = either(X86, fast, [`return vload${lanes}(0, from);`]);
    return this.define(
      vector,
      `load${suffix(space, vector)}`,
      `${space} const ${elementName(type)} *from`,
      body,
    );
  }

  store(type: ScalarName, lanes: number, space: string): string {
    const vector = typeName({ type: elementType(type), lanes });
    const fast = [unaligned(vector), `*(${space} unaligned *)to = value;`];
    const body = either(X86, fast, [`vstore${lanes}(value, 0, to);`]);
    const parameters = `${space} ${elementName(type)} *to, ${vector} value`;
    return this.define("void", `store${suffix(space, vector)}`, parameters, body);
  }

  gather(type: ScalarName, lanes: number, space: string): string {
    const shape = { type: elementType(type), lanes };
    const vector = typeName(shape);
    // Single loads beat the gather instructions of x86.
    const body = [`return (${vector})(${eachLane(lanes, (k) => `from[${lane("at", k)}]`).join(", ")});`];
    const parameters = `${space} const ${elementName(type)} *from, int${lanes} at`;
    return this.define(vector, `gather${suffix(space, vector)}`, parameters, body);
  }

  /** Stores the chosen lanes in order. */
  scatter(type: ScalarName, lanes: number, space: string): string {
    const shape = { type: elementType(type), lanes };
    const vector = typeName(shape);
    const portable = eachLane(
      lanes,
      (k) => `if (chosen & ${1 << k}) to[${lane("at", k)}] = ${lane("value", k)};`,
    );
    const instruction = "__builtin_ia32_scattersiv16si((void *)(size_t)to, chosen, at, as_int16(value), 4);";
    const body = either(AVX512, fillsRegister(shape) ? [instruction] : undefined, portable);
    const parameters = `${space} ${elementName(type)} *to, int${lanes} at, ${vector} value, int chosen`;
    return this.define("void", `scatter${suffix(space, vector)}`, parameters, body);
  }

  /** Stores the chosen lanes side by side, and may spoil the rest of a vector. */
  pack(type: ScalarName, lanes: number, space: string): string {
    const shape = { type: elementType(type), lanes };
    const vector = typeName(shape);
    const portable = eachLane(lanes, (k) => `*to = ${lane("value", k)}; to += chosen >> ${k} & 1;`);
    const body = either(AVX512, lanes === 16 ? this.compress(shape, space) : undefined, portable);
    const parameters = `${space} ${elementName(type)} *to, ${vector} value, int chosen`;
    return this.define("void", `pack${suffix(space, vector)}`, parameters, body);
  }

  /** In registers: compressing straight to memory is many times slower on AMD processors. */
  private compress(shape: Shape, space: string): Lines {
    if (isWide(shape)) {
      const store = this.store(shape.type, 8, space);
      const half = (part: string, bits: string): string =>
        `as_${elementName(shape.type)}8(__builtin_ia32_compressdi512_mask(as_long8(value.${part}), (long8)(0), ${bits}))`;
      return [
        `${store}(to, ${half("lo", "chosen")});`,
        `${store}(to + popcount(chosen & 0xff), ${half("hi", "chosen >> 8")});`,
      ];
    }
    const words = isFloat(shape.type) ? "as_int16(value)" : "convert_int16(value)";
    const packed = `__builtin_ia32_compresssi512_mask(${words}, (int16)(0), chosen)`;
    const back = `${isFloat(shape.type) ? "as" : "convert"}_${typeName(shape)}`;
    return [`${this.store(shape.type, 16, space)}(to, ${back}(${packed}));`];
  }

  /** A -0 that the compiler cannot see: LLVM 15 takes `x < 0 ? -0 : x` for a maximum, and turns +0 into -0. */
  minusZero(shape: Shape): string {
    const body = [`volatile ${elementName(shape.type)} zero = -0.0f;`, `return (${typeName(shape)})(zero);`];
    return this.define(typeName(shape), `minus_zero_${typeName(shape)}`, "void", body);
  }

  /** Clang's own rounding is one instruction, where PoCL's library takes a dozen. */
  rounding(name: string, shape: Shape): string {
    const type = typeName(shape);
    const fast = [`return __builtin_elementwise_${name === "rint" ? "roundeven" : name}(x);`];
    const body = either(`${X86} && defined(__SSE4_1__) && __clang_major__ >= 14`, fast, [
      `return ${name}(x);`,
    ]);
    return this.define(type, `${name}_${type}`, `${type} x`, body);
  }

  /** Of unsigned elements. PoCL's library takes a vector apart to count. */
  popcount(shape: Shape): string {
    const type = typeName(shape);
    const repeated = (byte: string): string =>
      `0x${byte.repeat(BYTES[shape.type])}${isWide(shape) ? "UL" : "u"}`;
    return this.define(type, `popcount_${type}`, `${type} x`, [
      `x -= x >> 1 & ${repeated("55")};`,
      `x = (x & ${repeated("33")}) + (x >> 2 & ${repeated("33")});`,
      `return ((x + (x >> 4)) & ${repeated("0f")}) * ${repeated("01")} >> ${8 * BYTES[shape.type] - 8};`,
    ]);
  }

  /** One step of Newton's method makes a 14-bit estimate good to 2 ULP. */
  rsqrt16(): string {
    const fast = [
      "const float16 estimate = __builtin_ia32_rsqrt14ps512_mask(x, (float16)(0.0f), 0xffff);",
      "const float16 error = fma(-x * estimate, estimate, (float16)(1.0f));",
      "return error == error ? fma(estimate * 0.5f, error, estimate) : estimate;",
    ];
    return this.define("float16", "rsqrt_float16", "float16 x", either(AVX512, fast, ["return rsqrt(x);"]));
  }
}

const unaligned = (vector: string): string => `typedef ${vector} unaligned __attribute__((aligned(1)));`;
const suffix = (space: string, vector: string): string => `${space === "__local" ? "_local" : ""}_${vector}`;
