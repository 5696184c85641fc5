// What the tests of the suite share: a context for each backend, and comparison with the reference.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished } from "vitest";
import { newConfig, newContext, type Context, type Options } from "../../src/index.js";
import { describeDifference, firstDifference, type Closeness } from "../../src/testing/compare.js";
import { backends, type TestBackend } from "./backends.js";

export const reference = newContext(newConfig({ backend: "reference" }));

export interface Subject extends TestBackend {
  /** Shared by the tests of one file, so that each entry is built once. */
  readonly ctx: Context;
  /** A context that lasts until the running test ends. */
  fresh(options?: Partial<Options>, tuning?: Readonly<Record<string, number>>): Context;
}

/** Defines the same tests on each backend. */
export function onEachBackend(define: (on: Subject) => void, list: readonly TestBackend[] = backends): void {
  for (const backend of list) {
    describe(backend.name, () => {
      let shared: Context | undefined;
      afterAll(() => shared?.free());
      define({
        ...backend,
        get ctx() {
          return (shared ??= newContext(backend.config()));
        },
        fresh(options, tuning = {}) {
          const config = backend.config(options);
          for (const [name, value] of Object.entries(tuning)) config.setTuningParam(name, value);
          const ctx = newContext(config);
          onTestFinished(() => ctx.free());
          return ctx;
        },
      });
    });
  }
}

/** For a test that counts builds, since native code is kept between processes. */
export function emptyCache(): Partial<Options> {
  const cacheDir = mkdtempSync(join(tmpdir(), "kenaz-cache-"));
  onTestFinished(() => rmSync(cacheDir, { recursive: true, force: true }));
  return { cacheDir };
}

/** As `toEqual`, but quick on large arrays, and it names the first element that differs. */
export function expectSame(actual: unknown, expected: unknown, label: string = "", close?: Closeness): void {
  const difference = firstDifference(actual, expected, close);
  expect(difference && describeDifference(difference, "it should be"), label).toBeUndefined();
}

/** Within `tolerance`, relative to the expected value or to 1, whichever is larger. */
export const within =
  (tolerance: number): Closeness =>
  (actual, expected) =>
    Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected));

/** Computes a value on first use, so that the backends share one answer from the reference. */
export function once<T>(compute: () => T): () => T {
  let held: [T] | undefined;
  return () => (held ??= [compute()])[0];
}
