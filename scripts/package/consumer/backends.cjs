// Runs one program on each backend, and prints what each gave or why it could not.
module.exports = async ({ add, array, entry, i32, newConfig, newContext }, { resultValues, writeText }) => {
  const totals = entry("totals", [array(i32)], (xs) => [xs.scan(add, 0).slice(0, 2), xs.sum()]);
  const found = {};
  for (const backend of ["auto", "cpu", "opencl", "webgpu"]) {
    const ctx = newContext(newConfig({ backend }));
    try {
      const result = await ctx.run(totals, new Int32Array(1_000_000).fill(3));
      found[backend] = `${writeText(resultValues(totals, result)[0])} ${result[1]}`;
    } catch (error) {
      found[backend] = `${error.name}: ${error.message}`;
    }
  }
  // No context is freed: the process must end all the same.
  console.log(JSON.stringify(found));
};
