// Builds a program from source or from a binary, and makes its kernels.

import { DeviceError } from "../../errors.js";
import type { Kernel } from "../../compiler/kernel/kernel.js";
import { GroupTooLarge, type BuildRequest, type Built, type Module } from "../device.js";
import type { Handle, OpenCL } from "./binding.js";
import { CL } from "./constants.js";
import { seal, unseal } from "./binary-checksum.js";
import type { Hardware } from "./hardware.js";
import { ask, numberOf, textOf, wordsIn, wordsOf } from "./info.js";
import { check, created, statusName } from "./status.js";
import { encodeUtf8 } from "../../text.js";

export interface BuiltKernel extends Built {
  readonly handle: Handle;
}

/** Drivers print their warnings, and may compile for an older version unless told. */
const BASE_OPTIONS = ["-cl-std=CL1.2", "-w"];

export class Program implements Module {
  readonly kernels: BuiltKernel[] = [];
  private readonly cl: OpenCL;
  /** The driver reads these through addresses, which would not keep them alive. */
  private readonly lent: Set<Uint8Array> = new Set();
  private handle: Handle | undefined;
  /** A call on another thread, which needs the program until it ends. */
  private reading: Promise<unknown> | undefined;

  constructor(
    private readonly hardware: Hardware,
    private readonly onRelease: () => void,
  ) {
    this.cl = hardware.cl;
  }

  async build(context: Handle, request: BuildRequest, options: readonly string[]): Promise<void> {
    const { cl } = this;
    const devices = cl.words(this.hardware.handle);
    const program = (this.handle = this.create(context, request));
    const flags = [...BASE_OPTIONS, ...options].join(" ");
    const status = await cl.offLoop(cl.clBuildProgram, [program, 1, devices, flags, null, null], "compiles");
    this.lent.clear();
    if (status !== CL.SUCCESS) {
      const log = textOf(ask(cl.clGetProgramBuildInfo, program, this.hardware.handle, CL.PROGRAM_BUILD_LOG));
      throw new DeviceError(`OpenCL could not build the program: ${statusName(status)}.\n${log}`.trim());
    }
    for (const kernel of request.kernels) this.addKernel(program, kernel);
  }

  binary(): Promise<Uint8Array> {
    const binary = Promise.resolve(this.reading).then(() => this.readBinary());
    this.reading = binary.catch(() => undefined);
    return binary;
  }

  release(): void {
    const { cl } = this;
    this.onRelease();
    for (const { handle } of this.kernels.splice(0)) cl.clReleaseKernel(handle);
    const releaseProgram = (): void => {
      if (this.handle) cl.clReleaseProgram(this.handle);
      this.handle = undefined;
    };
    if (this.reading) void this.reading.then(releaseProgram);
    else releaseProgram();
  }

  private create(context: Handle, { source, binary }: BuildRequest): Handle {
    const { cl } = this;
    const data = binary ? unseal(binary) : encodeUtf8(`${source}\n`);
    this.lent.add(data);
    const [addresses, lengths, devices] = [data, data.length, this.hardware.handle].map((x) => cl.words(x));
    return created(binary ? "load the binary" : "take the source", (status) =>
      binary
        ? cl.clCreateProgramWithBinary(context, 1, devices, lengths, addresses, null, status)
        : cl.clCreateProgramWithSource(context, 1, addresses, lengths, status),
    );
  }

  private addKernel(program: Handle, kernel: Kernel): void {
    const { cl } = this;
    const { name, buffers, scalars, groupSize } = kernel;
    const handle = created(`find the kernel ${name}`, (status) => cl.clCreateKernel(program, name, status));
    this.kernels.push({ kernel, handle });
    const [expected, found] = [
      buffers.length + scalars.length,
      numberOf(ask(cl.clGetKernelInfo, handle, CL.KERNEL_NUM_ARGS)),
    ];
    if (found !== expected)
      throw new DeviceError(`The kernel ${name} takes ${found} arguments, not ${expected}.`);
    const limit = numberOf(
      ask(cl.clGetKernelWorkGroupInfo, handle, this.hardware.handle, CL.KERNEL_WORK_GROUP_SIZE),
    );
    if (limit < groupSize) throw new GroupTooLarge(limit);
  }

  /** A program has a binary for each device of its context. Asking for them may compile. */
  private async readBinary(): Promise<Uint8Array> {
    const { cl, handle: program } = this;
    if (!program) throw new DeviceError("The program has been released.");
    const devices = wordsOf(cl, ask(cl.clGetProgramInfo, program, CL.PROGRAM_DEVICES));
    const query = async (name: number, into: ArrayBufferView): Promise<void> => {
      const status = await cl.offLoop(
        cl.clGetProgramInfo,
        [program, name, into.byteLength, into, null],
        "compiles",
      );
      check(status, "give the program's binary");
    };
    const sizes = new Uint8Array(devices.length * cl.pointerBytes);
    await query(CL.PROGRAM_BINARY_SIZES, sizes);
    const binaries = wordsIn(cl, sizes.buffer).map((size) => new Uint8Array(Number(size)));
    await query(CL.PROGRAM_BINARIES, cl.words(...binaries.map((binary) => (binary.length > 0 ? binary : 0))));
    return seal(binaries[devices.indexOf(this.hardware.handle)]);
  }
}
