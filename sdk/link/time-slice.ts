const SLICE = 10;

let startedAt = 0;
let waiting: Promise<void> | undefined;

/**
 * Keeps a run of busy handlers from holding the event loop. Without it, a hundred queued handlers that each
 * compute for a moment would hold back one another's replies, and together look like a hang.
 */
export const timeSlice = {
  /** `now` is `performance.now()`. */
  isOver: (now: number): boolean => now - startedAt > SLICE,

  /** Resolves in a new slice. It waits two turns, so that the frames of the old slice leave first. */
  next(): Promise<void> {
    waiting ??= new Promise((resolve) => {
      setImmediate(setImmediate, () => {
        waiting = undefined;
        startedAt = performance.now();
        resolve();
      });
    });
    return waiting;
  },
};
