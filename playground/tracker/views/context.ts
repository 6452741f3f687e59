import { createContext, useContext } from "react";
import type { Store } from "../store.js";

/** What only a browser can do. The server renders with none, since nothing there is clicked. */
export interface Shell {
  navigate(url: string, replaces?: boolean): void;
  signIn(userId: number | null): Promise<void>;
  toggleDevtools(): Promise<void>;
}

export const AppContext = createContext<{ store: Store; shell?: Shell } | undefined>(undefined);

export const useApp = () => useContext(AppContext) as { store: Store; shell: Shell };
