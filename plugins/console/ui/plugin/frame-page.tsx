import type { VNode } from "preact";
import { Empty } from "../parts/feedback.js";
import { PageHeader } from "../parts/layout.js";
import { useKernel } from "../state/kernel.js";
import { linkTo } from "../state/route.js";

/** A page from a manifest's `menu`. With no origin of its own, it reaches neither the console nor its storage. */
export function FramePage({ id, index }: { id: string; index: number }): VNode {
  const item = useKernel().catalog.find(({ manifest }) => manifest.id === id);
  const entry = item?.manifest.menu[index];
  if (!item || !entry) return <Empty title="There is no such page">Its plugin may have been changed or removed.</Empty>;
  const owner = <a href={linkTo(`plugins/${id}`)}>{id}</a>;
  const source = `/assets/${[id, ...entry.page.split("/")].map(encodeURIComponent).join("/")}`;
  return (
    <>
      <PageHeader title={entry.title} summary={<>A page of the plugin {owner}. Never type a token into it.</>} />
      {item.state === "started" ? (
        <iframe
          key={source}
          class="card"
          title={entry.title}
          sandbox="allow-scripts"
          referrerpolicy="no-referrer"
          src={source}
        />
      ) : (
        <Empty title="Its plugin is not started">The page is back once {owner} is.</Empty>
      )}
    </>
  );
}
