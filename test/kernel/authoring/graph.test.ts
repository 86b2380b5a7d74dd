import { expect, test } from "vitest";
import { cli, plugin, temporaryFolder } from "../../support/project.js";

test("graph draws a tree or Mermaid, with what is optional, missing or in a cycle", async () => {
  const dir = temporaryFolder({
    ...plugin("app", { dependencies: ["contacts", "mail"] }),
    ...plugin("calendar", { optionalDependencies: ["contacts"] }),
    ...plugin("contacts", { optionalDependencies: ["calendar"] }),
    ...plugin("smtp", { provides: ["mail"] }),
    ...plugin("end", { dependencies: ["end", "absent"] }),
  });
  const [tree, mermaid] = await Promise.all([cli(dir, ["graph"]), cli(dir, ["graph", "--mermaid"])]);
  expect(tree.stdout.split("\n")).toEqual([
    "app 1.0.0",
    "├── contacts 1.0.0",
    "│   └── calendar 1.0.0 (optional)",
    "│       └── contacts 1.0.0 (optional, see above)",
    "└── smtp 1.0.0",
    "end 1.0.0 (blocked)",
    "├── absent (missing)",
    "└── end 1.0.0 (blocked, see above)",
  ]);
  expect(tree.stderr).toContain("end -> end");
  const lines = mermaid.stdout.split("\n").map((line) => line.trim());
  expect(lines).toEqual(
    expect.arrayContaining([
      "flowchart TD",
      'p0["app 1.0.0"]',
      'p5["absent (missing)"]',
      "p0 --> p2",
      "p1 -.-> p2",
      "p2 -.-> p1",
    ]),
  );
});
