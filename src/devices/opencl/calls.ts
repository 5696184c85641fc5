// The calls of OpenCL 1.2 that we make, with their types in TypeScript and in C.

/** An object of the driver's, or an address. */
export type Handle = bigint;
/** What a pointer parameter takes. A typed array is passed in place. */
type Pointer = Handle | ArrayBufferView | null;
/** A list that the call fills with one value. */
type Out<T> = T[];
type Status = number;

/** `async` runs on another thread, and does not keep its arguments alive. */
export type Native<A extends unknown[], R> = ((...args: A) => R) & {
  async(...args: [...A, (error: unknown, result: R) => void]): void;
};
type Query<A extends unknown[]> = Native<
  [...A, name: number, size: number, into: Pointer, needed: Out<number> | null],
  Status
>;
type Counting = Native<[object: Handle], Status>;
type Events = [waitCount: 0, waitList: null, event: Out<Handle> | null];
type Creating<A extends unknown[]> = Native<[...A, status: Out<Status>], Handle>;
type Transfer = Native<
  [queue: Handle, memory: Handle, blocking: number, offset: number, bytes: number, host: Pointer, ...Events],
  Status
>;

export interface Calls {
  clGetPlatformIDs: Native<[room: number, into: Pointer, count: Out<number> | null], Status>;
  clGetDeviceIDs: Native<
    [platform: Handle, type: number, room: number, into: Pointer, count: Out<number> | null],
    Status
  >;
  clGetPlatformInfo: Query<[platform: Handle]>;
  clGetDeviceInfo: Query<[device: Handle]>;
  clGetCommandQueueInfo: Query<[queue: Handle]>;
  clGetMemObjectInfo: Query<[memory: Handle]>;
  clGetProgramInfo: Query<[program: Handle]>;
  clGetProgramBuildInfo: Query<[program: Handle, device: Handle]>;
  clGetKernelInfo: Query<[kernel: Handle]>;
  clGetKernelWorkGroupInfo: Query<[kernel: Handle, device: Handle]>;
  clGetEventInfo: Query<[event: Handle]>;
  clGetEventProfilingInfo: Query<[event: Handle]>;
  clCreateContext: Creating<[properties: Pointer, count: 1, devices: Pointer, notify: null, data: null]>;
  clCreateCommandQueue: Creating<[context: Handle, device: Handle, properties: number]>;
  clCreateBuffer: Creating<[context: Handle, flags: number, bytes: number, host: Uint8Array | null]>;
  clCreateProgramWithSource: Creating<[context: Handle, count: 1, texts: Pointer, lengths: Pointer]>;
  clCreateProgramWithBinary: Creating<
    [context: Handle, count: 1, devices: Pointer, lengths: Pointer, binaries: Pointer, each: null]
  >;
  clCreateKernel: Creating<[program: Handle, name: string]>;
  clBuildProgram: Native<
    [program: Handle, count: 1, devices: Pointer, options: string, notify: null, data: null],
    Status
  >;
  clSetKernelArg: Native<[kernel: Handle, index: number, bytes: number, value: Pointer], Status>;
  clEnqueueNDRangeKernel: Native<
    [queue: Handle, kernel: Handle, rank: 1, offset: null, global: number[], local: number[], ...Events],
    Status
  >;
  clEnqueueReadBuffer: Transfer;
  clEnqueueWriteBuffer: Transfer;
  clEnqueueCopyBuffer: Native<
    [queue: Handle, from: Handle, to: Handle, fromOffset: number, toOffset: number, bytes: number, ...Events],
    Status
  >;
  clEnqueueMapBuffer: Creating<
    [queue: Handle, memory: Handle, blocking: number, flags: number, offset: number, bytes: number, ...Events]
  >;
  clEnqueueUnmapMemObject: Native<[queue: Handle, memory: Handle, address: Handle, ...Events], Status>;
  clWaitForEvents: Native<[count: 1, events: Pointer], Status>;
  clFlush: Counting;
  clRetainCommandQueue: Counting;
  clReleaseCommandQueue: Counting;
  clReleaseMemObject: Counting;
  clReleaseProgram: Counting;
  clReleaseKernel: Counting;
  clReleaseEvent: Counting;
}

const QUERY = "uint32_t, size_t, void *, _Out_ size_t *";
const EVENTS = "uint32_t, void *, _Out_ void **";
export const STATUS = "_Out_ int32_t *";
const TRANSFER = `void *, void *, uint32_t, size_t, size_t, void *, ${EVENTS}`;

/** The parameters in C. A call that ends in `STATUS` gives a pointer, and every other a status. */
export const PARAMETERS: Readonly<Record<keyof Calls, string>> = {
  clGetPlatformIDs: "uint32_t, void *, _Out_ uint32_t *",
  clGetDeviceIDs: "void *, uint64_t, uint32_t, void *, _Out_ uint32_t *",
  clGetPlatformInfo: `void *, ${QUERY}`,
  clGetDeviceInfo: `void *, ${QUERY}`,
  clGetCommandQueueInfo: `void *, ${QUERY}`,
  clGetMemObjectInfo: `void *, ${QUERY}`,
  clGetProgramInfo: `void *, ${QUERY}`,
  clGetProgramBuildInfo: `void *, void *, ${QUERY}`,
  clGetKernelInfo: `void *, ${QUERY}`,
  clGetKernelWorkGroupInfo: `void *, void *, ${QUERY}`,
  clGetEventInfo: `void *, ${QUERY}`,
  clGetEventProfilingInfo: `void *, ${QUERY}`,
  clCreateContext: `void *, uint32_t, void *, void *, void *, ${STATUS}`,
  clCreateCommandQueue: `void *, void *, uint64_t, ${STATUS}`,
  clCreateBuffer: `void *, uint64_t, size_t, void *, ${STATUS}`,
  clCreateProgramWithSource: `void *, uint32_t, void *, void *, ${STATUS}`,
  clCreateProgramWithBinary: `void *, uint32_t, void *, void *, void *, void *, ${STATUS}`,
  clCreateKernel: `void *, const char *, ${STATUS}`,
  clBuildProgram: "void *, uint32_t, void *, const char *, void *, void *",
  clSetKernelArg: "void *, uint32_t, size_t, void *",
  clEnqueueNDRangeKernel: `void *, void *, uint32_t, void *, const size_t *, const size_t *, ${EVENTS}`,
  clEnqueueReadBuffer: TRANSFER,
  clEnqueueWriteBuffer: TRANSFER,
  clEnqueueCopyBuffer: `void *, void *, void *, size_t, size_t, size_t, ${EVENTS}`,
  clEnqueueMapBuffer: `void *, void *, uint32_t, uint64_t, size_t, size_t, ${EVENTS}, ${STATUS}`,
  clEnqueueUnmapMemObject: `void *, void *, void *, ${EVENTS}`,
  clWaitForEvents: "uint32_t, void *",
  clFlush: "void *",
  clRetainCommandQueue: "void *",
  clReleaseCommandQueue: "void *",
  clReleaseMemObject: "void *",
  clReleaseProgram: "void *",
  clReleaseKernel: "void *",
  clReleaseEvent: "void *",
};
