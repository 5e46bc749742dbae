import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    globalSetup: "test/support/bundle.ts",
    // For tests that open a project in their own process. test/support/project.ts does the same for the command.
    env: { XT_ROOT: "system" },
    // Tests start real processes, and a loaded machine must not fail them.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: "100%",
  },
});
