import type { NextConfig } from "next";

const config: NextConfig = {
  agentRules: false,
  devIndicators: false,
  // Compression would hold back the event stream.
  compress: false,
  serverExternalPackages: ["libsql"],
  turbopack: { root: import.meta.dirname },
};

export default config;
