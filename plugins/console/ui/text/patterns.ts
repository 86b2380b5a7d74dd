/** Whether some key matches both patterns, in which `*` stands for one part and a final `>` for the rest. */
export function overlaps(left: string, right: string): boolean {
  const [ours, theirs] = [left.split("."), right.split(".")];
  for (const [index, part] of ours.entries()) {
    const other = theirs[index];
    if (other === undefined) return false;
    if (part === ">" || other === ">") return true;
    if (part !== other && part !== "*" && other !== "*") return false;
  }
  return ours.length === theirs.length;
}
