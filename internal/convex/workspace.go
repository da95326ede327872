package convex

// Workspace is scratch memory for bounds. The zero value is ready to use, by
// one goroutine at a time.
type Workspace struct {
	floats   arena[float64]
	ints     arena[int]
	counted  []int // 0, 1, 2, …
	cellHeap cellHeap
	box      box // see tableRow.borrow
	corners  []float64
}

// reset frees everything that was taken from w.
func (w *Workspace) reset() { w.floats.used, w.ints.used = 0, 0 }

// firstVars returns 0, 1, …, n − 1, which the caller must not change.
func (w *Workspace) firstVars(n int) []int {
	for len(w.counted) < n {
		w.counted = append(w.counted, len(w.counted))
	}
	return w.counted[:n]
}

// arena hands out slices of one block, which grows to fit the largest job.
type arena[T float64 | int] struct {
	block []T
	used  int
}

// take returns n zeros. Slices taken earlier stay valid when the block grows.
func (a *arena[T]) take(n int) []T {
	end := a.used + n
	if end > len(a.block) {
		a.block = make([]T, 2*end)
	}
	s := a.block[a.used:end:end]
	a.used = end
	clear(s)
	return s
}
