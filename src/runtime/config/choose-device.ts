// Finds devices, and chooses the one that a context opens.

import type { Candidate, Description, Device, DeviceOptions } from "../../devices/device.js";
import { ArgumentError, DeviceError, messageOf } from "../../errors.js";
import type { Backend, DeviceInfo } from "../api.js";
import { logOf } from "./log.js";
import type { Platform } from "./platform.js";
import { checkBackend, type Settings } from "./settings.js";

export interface Choice {
  readonly info: DeviceInfo;
  readonly passedOver: readonly { backend: Backend; reason: string }[];
  /** The reference has none. */
  readonly device?: Device;
}

interface Found extends DeviceInfo {
  readonly candidate?: Candidate;
}

const BACKENDS: readonly Backend[] = ["opencl", "webgpu", "native", "cpu", "reference"];
/** `auto` never starts a compiler. */
const UNASKED: readonly Backend[] = BACKENDS.filter((backend) => backend !== "native");
const REFERENCE: Description = { platform: "JavaScript", device: "reference interpreter", kind: "cpu" };

/** What `auto` tries, in order. */
const PREFERENCE: readonly (readonly [Backend, DeviceInfo["kind"]])[] = [
  ["opencl", "gpu"],
  ["webgpu", "gpu"],
  ["cpu", "cpu"],
  // Only if the settings rule the cpu backend out, as its builds take far longer.
  ["opencl", "cpu"],
];

const infoOf = ({ backend, platform, device, kind }: DeviceInfo): DeviceInfo => ({
  backend,
  platform,
  device,
  kind,
});

const found = (backend: Backend, candidate: Candidate): Found => ({
  ...infoOf({ ...candidate, backend }),
  candidate,
});

/** Only a backend that was asked for by name may make the host prompt for a permission. */
async function devicesOf(platform: Platform, backend: Backend, mayPrompt: boolean = false): Promise<Found[]> {
  if (backend === "reference") return [{ backend, ...REFERENCE }];
  const driver = platform.drivers[backend];
  const reason = mayPrompt ? undefined : driver.unpermitted?.();
  if (reason) throw new DeviceError(reason);
  return (await driver.candidates()).map((candidate) => found(backend, candidate));
}

export async function listDevicesOf(platform: Platform): Promise<DeviceInfo[]> {
  const lists = await Promise.all(BACKENDS.map((backend) => devicesOf(platform, backend).catch(() => [])));
  return lists.flat().map(infoOf);
}

/** The items whose name fits "part", "#k", or "#k part": the k-th of those with that part in their name. */
function matching<T>(items: readonly T[], nameOf: (item: T) => string, pattern: string): T[] {
  const [, index, part] = /^(?:#(\d+)\s*)?(.*)$/s.exec(pattern.trim()) as RegExpExecArray;
  const named = items.filter((item) => nameOf(item).toLowerCase().includes(part.toLowerCase()));
  return index === undefined ? named : named.slice(Number(index), Number(index) + 1);
}

/** Why the settings rule a backend out, if they do. */
function misfit(backend: Backend, settings: Settings): string | undefined {
  const isOpenCL = backend === "opencl";
  const isC = isOpenCL || backend === "native";
  if (!isC && settings.buildOptions.length > 0)
    return "Build options are only for the opencl backend and the native one.";
  if (!isOpenCL && (settings.dumpBinaryTo || settings.loadBinaryFrom)) {
    return "Only the opencl backend has binaries to dump or load.";
  }
  if (settings.loadProgramFrom && !isC && backend !== "webgpu") {
    return "Only the native, opencl and webgpu backends can load a program's source.";
  }
  return undefined;
}

const deviceOptions = (settings: Settings): DeviceOptions => ({ ...settings, log: logOf(settings) });

class Chooser {
  private readonly reasons: Map<Backend, string[]> = new Map();
  private readonly lists: Map<Backend, Found[]> = new Map();

  constructor(
    private readonly platform: Platform,
    private readonly settings: Settings,
  ) {}

  async adopt(backend: "opencl" | "webgpu", handle: unknown): Promise<Choice> {
    const driver = this.platform.drivers[backend];
    if (!driver.adopt) throw new DeviceError(`There is no ${backend} backend here.`);
    return (await this.first([found(backend, await driver.adopt(handle))])) ?? this.fail();
  }

  /** Among the devices of `backends` that the settings name, GPUs first. */
  async named(backends: readonly Backend[]): Promise<Choice> {
    const all: Found[] = [];
    for (const backend of backends) all.push(...(await this.devices(backend)));
    if (all.length === 0) this.fail();
    const { platform, device } = this.settings;
    const platforms = matching([...new Set(all.map((one) => one.platform))], String, platform);
    const onPlatforms = all.filter((one) => platforms.includes(one.platform));
    const fitting = matching(onPlatforms, (one) => one.device, device);
    if (fitting.length === 0) {
      const what = platforms.length === 0 ? `platform matches "${platform}"` : `device matches "${device}"`;
      const lines = all.map(
        (one) => `\n  ${one.backend}: platform "${one.platform}", device "${one.device}"`,
      );
      throw new DeviceError(`No ${what}. These exist:${lines.join("")}`);
    }
    const gpusFirst = fitting.toSorted((a, b) => Number(b.kind === "gpu") - Number(a.kind === "gpu"));
    return (await this.first(gpusFirst)) ?? this.fail();
  }

  async best(): Promise<Choice> {
    for (const [backend, kind] of PREFERENCE) {
      const devices = await this.devices(backend);
      const choice = await this.first(devices.filter((one) => one.kind === kind));
      if (choice) return choice;
      for (const one of devices) {
        if (backend !== "webgpu" || one.kind === "gpu") continue;
        this.pass(backend, `"${one.device}" is a software adapter, which is slower than the cpu backend.`);
      }
      if (
        backend === "opencl" &&
        kind === "gpu" &&
        devices.length > 0 &&
        devices.every((one) => one.kind === "cpu")
      ) {
        this.pass(backend, "It has no GPU.");
      }
    }
    return this.fail();
  }

  private async devices(backend: Backend): Promise<Found[]> {
    const list =
      this.lists.get(backend) ??
      (await devicesOf(this.platform, backend, backend === this.settings.backend).catch((error) => {
        this.pass(backend, messageOf(error));
        return [];
      }));
    this.lists.set(backend, list);
    return list;
  }

  /** The first that suits the settings and opens. */
  private async first(devices: readonly Found[]): Promise<Choice | undefined> {
    for (const one of devices) {
      try {
        const device = await this.open(one);
        const others = this.passedOver().filter(({ backend }) => backend !== one.backend);
        return { info: infoOf(one), passedOver: others, device };
      } catch (error) {
        this.pass(one.backend, messageOf(error));
      }
    }
    return undefined;
  }

  private async open({ backend, device, candidate }: Found): Promise<Device | undefined> {
    const { requires } = this.settings;
    const reason = misfit(backend, this.settings);
    if (reason) throw new DeviceError(reason);
    if (backend === "cpu" && this.settings.backend === "auto" && this.settings.schedule === "gpu")
      throw new DeviceError("It has no GPU schedule, which the config asks for.");
    if (candidate && requires.includes("f64") && !candidate.f64) {
      throw new DeviceError(`"${device}" lacks f64, which the config requires.`);
    }
    return candidate?.open(deviceOptions(this.settings));
  }

  private pass(backend: Backend, reason: string): void {
    this.reasons.set(backend, [...(this.reasons.get(backend) ?? []), reason]);
  }

  private passedOver(): Choice["passedOver"] {
    return [...this.reasons].map(([backend, reasons]) => ({ backend, reason: reasons.join(" ") }));
  }

  private fail(): never {
    const lines = this.passedOver().map(({ backend, reason }) => `${backend}: ${reason}`);
    throw new DeviceError(
      `No device could be opened.${lines.length > 1 ? ["", ...lines].join("\n  ") : ` ${lines[0]}`}`,
    );
  }
}

/** The backend of the caller's own queue or device, if the settings hold one. */
function sharedBackend({ backend, commandQueue, gpuDevice }: Settings): "opencl" | "webgpu" | undefined {
  if (commandQueue === undefined && gpuDevice === undefined) return undefined;
  if (commandQueue !== undefined && gpuDevice !== undefined) {
    throw new ArgumentError("The options commandQueue and gpuDevice cannot both be set.");
  }
  const [option, owner] =
    gpuDevice === undefined ? (["commandQueue", "opencl"] as const) : (["gpuDevice", "webgpu"] as const);
  if (backend === "auto" || backend === owner) return owner;
  throw new ArgumentError(
    `The option ${option} is for the ${owner} backend, but the config asks for ${backend}.`,
  );
}

/** As the settings and the environment have it. */
export const wantedBackend = (platform: Platform, settings: Settings): Settings["backend"] =>
  sharedBackend(settings) ??
  (settings.backend === "auto"
    ? checkBackend("KENAZ_BACKEND", platform.variable("KENAZ_BACKEND") ?? "auto")
    : settings.backend);

/** Opens a backend that has one device, with no promise. */
export function chooseNow(platform: Platform, settings: Settings, backend: Backend): Choice {
  const reason = misfit(backend, settings);
  if (reason) throw new ArgumentError(`${reason} This call's backend is ${backend}.`);
  if (backend === "reference") return { info: { backend, ...REFERENCE }, passedOver: [] };
  const opened = platform.drivers[backend].openNow?.(deviceOptions(settings));
  if (!opened)
    throw new ArgumentError(
      `runSync needs the cpu, native or reference backend, but this context's is ${backend}.`,
    );
  return { info: infoOf({ ...opened.description, backend }), passedOver: [], device: opened.device };
}

/** Reads the environment before it returns. */
export async function chooseDevice(platform: Platform, settings: Settings): Promise<Choice> {
  const shared = sharedBackend(settings);
  const backend = wantedBackend(platform, settings);
  const reason = backend !== "auto" && misfit(backend, settings);
  if (reason) throw new ArgumentError(`${reason} This context's backend is ${backend}.`);
  if (shared)
    return new Chooser(platform, settings).adopt(shared, settings.commandQueue ?? settings.gpuDevice);

  // A variable meant for a driver's devices must not break the backends that have only one.
  const hasOneDevice = backend === "native" || backend === "cpu" || backend === "reference";
  const device = settings.device || (hasOneDevice ? "" : (platform.variable("KENAZ_DEVICE") ?? ""));
  const chooser = new Chooser(platform, { ...settings, backend, device });
  if (backend !== "auto") return chooser.named([backend]);
  return device || settings.platform ? chooser.named(UNASKED) : chooser.best();
}
