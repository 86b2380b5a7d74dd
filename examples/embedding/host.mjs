// An application that embeds the kernel, and joins an extension point with an in-process plugin.
// Run it with: node examples/embedding/host.mjs
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createKernel } from "busbar";

const example = (id) => fileURLToPath(new URL(`../../plugins/examples/${id}`, import.meta.url));

// The host's own state, which its plugin reads directly.
const frozenDeals = new Set(["d-2"]);
const freezer = {
  manifest: { id: "freezer", version: "1.0.0", capabilities: ["deal.check"] },
  definition: {
    capabilities: {
      "deal.check": ({ dealId }) => (frozenDeals.has(dealId) ? { objection: `${dealId} is frozen` } : {}),
    },
  },
};

// A real application keeps its folder, since the events and the stores are in it.
const dir = mkdtempSync(join(tmpdir(), "busbar-host-"));
const plugins = [example("crm"), example("approvals"), freezer];
const kernel = await createKernel({ dir, http: false, logLevel: "warn", plugins });
try {
  await kernel.start();
  for (const dealId of ["d-1", "d-2"]) {
    const outcome = await kernel.call("crm.deal.close", { dealId }).then(
      () => "closed",
      (error) => error.message,
    );
    console.log(`${dealId}: ${outcome}`);
  }
} finally {
  await kernel.stop();
  rmSync(dir, { recursive: true });
}
