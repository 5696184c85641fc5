// What traced arrays and ragged arrays share: errors for the habits of JavaScript's own arrays.

import { makeOperations, misuse, operation } from "./site.js";
import { Symbolic } from "./values.js";

const isIndexKey = (key: string | symbol): key is string =>
  typeof key === "string" && key !== "" && !Number.isNaN(Number(key));

/** Stands in the prototype chain, so it sees only the properties that a collection lacks. */
const traps: ProxyHandler<object> = {
  get: operation((target, key, receiver) => {
    if (isIndexKey(key)) misuse(`A traced array cannot be indexed with [${key}]. Use xs.get(${key}).`);
    if (typeof key === "string" && key in Array.prototype && !(key in target)) {
      if ("offsets" in receiver) {
        misuse(
          `A ragged array has no \`${key}\`. rows.map((row) => row) gives an ordinary array of its rows.`,
        );
      }
      misuse(`This traced array has no \`${key}\`. Use \`map\`, \`reduce\`, \`get\`, \`with\` or \`loop\`.`);
    }
    return Reflect.get(target, key, receiver);
  }),
  set: operation((target, key, value, receiver) => {
    if (isIndexKey(key)) misuse(`A traced array is immutable. xs.with(${key}, x) gives the updated array.`);
    return Reflect.set(target, key, value, receiver);
  }),
};

export abstract class TracedCollection extends Symbolic {
  [Symbol.iterator](): never {
    misuse(
      "A traced array has no elements while it is being traced, so `for…of`, spreading and destructuring " +
        "cannot use it. Use `map`, `reduce` or `loop`, or `get` for one element.",
    );
  }

  [Symbol.toPrimitive](): never {
    misuse("JavaScript's operators cannot use a traced array. Use `map`, as in xs.map((x) => x.add(1)).");
  }

  static {
    makeOperations(this.prototype);
    Object.setPrototypeOf(this.prototype, new Proxy(Object.create(Symbolic.prototype), traps));
  }
}
