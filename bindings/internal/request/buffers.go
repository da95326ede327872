package request

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"sync"
	"unsafe"
)

// Buffers is memory that the caller lends to a request. The caller may take it back
// while the request still runs, so that Ctrl-C never has to wait.
type Buffers struct {
	mu   sync.RWMutex
	list [][]byte // nil once it is taken back
}

// Lend returns Buffers that read from list without copying it.
func Lend(list [][]byte) *Buffers { return &Buffers{list: list} }

// TakeBack ends the loan. Reading fails from then on.
func (b *Buffers) TakeBack() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.list = nil
}

func (b *Buffers) read(i int, use func([]byte)) error {
	b.mu.RLock()
	defer b.mu.RUnlock()
	switch {
	case b.list == nil:
		return context.Canceled
	case i < 0 || i >= len(b.list):
		return fmt.Errorf("the request has no buffer %d", i)
	}
	use(b.list[i])
	return nil
}

func (b *Buffers) bytes(i int) (content []byte, err error) {
	err = b.read(i, func(lent []byte) { content = bytes.Clone(lent) })
	return content, err
}

// numbers copies a buffer of float64 in this machine's byte order.
func (b *Buffers) numbers(i int) (values []float64, err error) {
	err = b.read(i, func(lent []byte) {
		values = make([]float64, len(lent)/8)
		copy(asBytes(values), lent)
	})
	return values, err
}

func (r *Request) giveNumbers(values []float64) {
	r.reply.Buffers = append(r.reply.Buffers, asBytes(values))
}

func asBytes(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// joined reads some of the buffers, one after another, as one file.
type joined struct {
	buffers *Buffers
	parts   []int
}

func (b *Buffers) join(parts []int) (*io.SectionReader, error) {
	size := 0
	for _, i := range parts {
		if err := b.read(i, func(lent []byte) { size += len(lent) }); err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(joined{b, parts}, 0, int64(size)), nil
}

func (j joined) ReadAt(p []byte, offset int64) (n int, err error) {
	for _, i := range j.parts {
		err := j.buffers.read(i, func(lent []byte) {
			skipped := min(offset, int64(len(lent)))
			offset -= skipped
			n += copy(p[n:], lent[skipped:])
		})
		if err != nil {
			return n, err
		}
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}
