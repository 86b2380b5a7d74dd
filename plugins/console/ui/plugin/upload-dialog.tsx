import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { control } from "../api/client.js";
import type { Change } from "../api/shapes.js";
import { uploadArchive } from "../api/upload.js";
import { Dialog } from "../parts/dialog.js";
import { Problem } from "../parts/feedback.js";
import { useAction } from "../state/action.js";
import { goTo } from "../state/route.js";
import { PermissionList } from "./permissions.js";

/** Uploads an archive, shows what it asks for, and only then installs it. `expected` is the plugin that it must hold. */
export function UploadDialog({ expected, onClose }: { expected?: string; onClose(): void }): VNode {
  const [preview, setPreview] = useState<(Change & { upload: string }) | undefined>(undefined);
  const [progress, setProgress] = useState(0);
  const action = useAction();
  const examine = async (file: File | undefined): Promise<void> => {
    setPreview(undefined);
    setProgress(0);
    if (!file) return;
    const upload = await uploadArchive(file, (bytes) => setProgress(bytes / file.size));
    const change = await control<Change>("plugin.install", { upload, dryRun: true });
    if (expected && change.id !== expected)
      throw new Error(
        `${file.name} holds ${change.id}, not ${expected}. Choose another, or install it from the overview.`,
      );
    setPreview({ ...change, upload });
  };
  const install =
    preview && (() => control("plugin.install", { upload: preview.upload }).then(() => goTo(`plugins/${preview.id}`)));
  return (
    <Dialog
      title={expected ? `Upload a version of ${expected}` : "Install a plugin"}
      verb="Install"
      onConfirm={install}
      onClose={onClose}
    >
      <label class="field">
        <span>Archive (.tgz or .zip), as made by kernel pack</span>
        <input
          type="file"
          accept=".tgz,.gz,.tar,.zip"
          disabled={action.busy}
          onChange={({ currentTarget: { files } }) => action.run(() => examine(files?.[0]))}
        />
      </label>
      {action.busy && <progress aria-label="Uploading" value={progress} />}
      <Problem error={action.error} />
      {preview && (
        <div class="card">
          <header>
            <h3>
              {preview.id} {preview.replaces && `${preview.replaces} → `}
              {preview.version}
            </h3>
          </header>
          <PermissionList permissions={preview.permissions} added={preview.replaces ? preview.added : undefined} />
        </div>
      )}
    </Dialog>
  );
}
