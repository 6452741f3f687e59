import { useResult } from "lazy-signals/react";
import type { ReactNode } from "react";
import { useStore } from "../store-context";

export function Author({ id }: { id: number }): ReactNode {
  return <b>{useResult(useStore().user(id)).value?.name ?? "…"}</b>;
}
