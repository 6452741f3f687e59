import { checkOptions, checkType } from "../arguments.js";
import { LazyError } from "../errors.js";
import { handleOf, identities, passAsSignal, write } from "../graph/index.js";
import { LazyHandle } from "../lazy/handle.js";
import { createNode } from "../lazy/lazy.js";
import { SHARED_OPTIONS } from "../lazy/policy.js";
import type { Lazy, LazyOptions } from "../lazy/types.js";
import { untracked } from "../peer.js";
import type { Part } from "../scope/part.js";
import type { Observable } from "../status/observers.js";
import { readStatus, statusChanged } from "../status/status.js";
import { fingerprint } from "../structure.js";

/** The options of {@link configurable}. */
export interface ConfigurableOptions<Config, T> extends Omit<LazyOptions<T>, "cacheErrors"> {
  /** The config for a read that comes before `setup`. */
  defaults?: Config;
  /** Whether a different `setup` after the instance is built invalidates it. Default: that throws. */
  reconfigure?: boolean;
}

/** A lazy instance that takes its config from `setup`. `isValueCreated` says whether it is built. */
export interface Configurable<Config, T> extends Lazy<T> {
  /** Stores the config, and builds nothing. A structurally equal config does nothing. */
  setup(config: Config): void;
  /** Whether `setup` was called. */
  readonly isConfigured: boolean;
}

const CONFIGURABLE_OPTIONS = { ...SHARED_OPTIONS, defaults: "", reconfigure: "boolean" };

const isConfigured = (node: Observable): boolean => (handleOf(node) as { _isSetUp: boolean })._isSetUp;

class ConfigurableHandle<Config, T> extends LazyHandle<T> implements Part {
  readonly _kind = "lazy";
  declare name: string;
  _config: Config | undefined;
  /** Undefined while there is no config. It is taken at once, so that a config changed in place counts as different. */
  _fingerprint: string | undefined;
  _isSetUp = false;
  readonly _mayReconfigure: boolean | undefined;

  constructor(create: (config: Config) => T, options?: ConfigurableOptions<Config, T>) {
    const build = (): T => {
      if (!this._fingerprint) throw this._notConfigured();
      return untracked(() => create(this._config as Config));
    };
    const name = checkOptions("configurable", options, CONFIGURABLE_OPTIONS);
    super(createNode(build, name, { ...options, cacheErrors: false }));
    identities.set(this._node, { _handle: this });
    checkType(this.name, "create", create, "function");
    this._mayReconfigure = options?.reconfigure;
    this._config = options?.defaults;
    if (this._config !== undefined) this._fingerprint = fingerprint(this._config, this.name, "config");
  }

  override get value(): T {
    // Asking makes an early reader depend on both ways out, and leaves the lazy empty rather than failed.
    if (!this._fingerprint && !this.isConfigured && !this._node.isValueCreated) throw this._notConfigured();
    return this._node.value;
  }

  override set value(value: T) {
    this._node.set(value);
  }

  get isValueCreated(): boolean {
    return this._node.isValueCreated;
  }

  get cached(): T | undefined {
    return this._node.cached;
  }

  set(value: T): void {
    this._node.set(value);
  }

  override(value: T): void {
    this._node.override(value);
  }

  _close(): void {
    this._node._close();
  }

  get isConfigured(): boolean {
    return readStatus(this._node, isConfigured);
  }

  setup(config: Config): void {
    const next = fingerprint(config, this.name, "config");
    const isDifferent = next !== this._fingerprint;
    if (isDifferent && this._node._hasValue() && !this._node._isOverridden() && !this._mayReconfigure) {
      const remedy = "Call setup before the first read, or reset() first, or pass reconfigure: true.";
      throw new LazyError("ALREADY_CONFIGURED", this.name, `is already built with a different config. ${remedy}`);
    }
    write(() => {
      this._isSetUp = true;
      if (isDifferent) {
        this._config = config;
        this._fingerprint = next;
        this._node.invalidate("setup");
      }
      statusChanged(this._node);
    });
  }

  _notConfigured(): LazyError {
    return new LazyError("NOT_CONFIGURED", this.name, "was read before it was configured. Call setup(config) first.");
  }
}
passAsSignal(ConfigurableHandle);

/**
 * A singleton that is set up once, and built on first use.
 *
 * @example
 * const agent = configurable((config: Config) => new Agent(config), { name: "agent" });
 * agent.setup({ url: "/api" });
 * agent.value.send("hello");
 */
export function configurable<Config, T>(
  create: (config: Config) => T,
  options?: ConfigurableOptions<NoInfer<Config>, T>,
): Configurable<Config, T> {
  return new ConfigurableHandle(create, options) as unknown as Configurable<Config, T>;
}
