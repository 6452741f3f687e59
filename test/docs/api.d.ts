declare const api: {
  user(id: number, options?: { signal: AbortSignal }): Promise<{ name: string; city: string }>;
  update(id: number, patch: object): Promise<void>;
  updates: object[];
};
