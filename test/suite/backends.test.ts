import { expect, test } from "vitest";
import { missing } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";

if (missing) console.warn(missing);

onEachBackend((on) => {
  test("is the backend that was asked for", async () => {
    expect(await on.ctx.info()).toMatchObject({ backend: on.backend });
  });
});
