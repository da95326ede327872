package convex

// Workspace is scratch memory for bounds. The zero value is ready to use, by
// one goroutine at a time.
type Workspace struct{}
