// Package handle lends Go values to C as numbers. Unlike runtime/cgo's handles, one
// that is null, freed or of another kind is an error and never a panic.
package handle

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// The errors that a Table wraps.
var (
	ErrInvalid = errors.New("invalid handle")
	ErrBusy    = errors.New("in use by another thread")
)

// last is shared by all tables, so that no number is ever given out twice.
var last atomic.Uint64

// A Table holds the values of one kind. It is safe to use from several goroutines.
type Table[T any] struct {
	Kind string // for messages

	mu      sync.RWMutex
	entries map[uint64]*entry[T]
}

type entry[T any] struct {
	value T
	busy  atomic.Bool // stays set once the entry is removed
}

// Add returns a new handle on value. It is never 0.
func (t *Table[T]) Add(value T) uint64 {
	id := last.Add(1)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.entries == nil {
		t.entries = map[uint64]*entry[T]{}
	}
	t.entries[id] = &entry[T]{value: value}
	return id
}

func (t *Table[T]) find(id uint64) (*entry[T], error) {
	t.mu.RLock()
	e := t.entries[id]
	t.mu.RUnlock()
	switch {
	case id == 0:
		return nil, fmt.Errorf("%w: the %s is null", ErrInvalid, t.Kind)
	case e == nil:
		return nil, fmt.Errorf("%w: the %s has been freed, or never was one", ErrInvalid, t.Kind)
	}
	return e, nil
}

// Get returns a value that may be shared.
func (t *Table[T]) Get(id uint64) (value T, err error) {
	e, err := t.find(id)
	if err != nil {
		return value, err
	}
	return e.value, nil
}

func (t *Table[T]) take(id uint64) (*entry[T], error) {
	e, err := t.find(id)
	if err == nil && !e.busy.CompareAndSwap(false, true) {
		return nil, fmt.Errorf("the %s is %w", t.Kind, ErrBusy)
	}
	return e, err
}

// Use calls use with a value that no other Use or Remove has meanwhile.
func (t *Table[T]) Use(id uint64, use func(T) error) error {
	e, err := t.take(id)
	if err != nil {
		return err
	}
	defer e.busy.Store(false)
	return use(e.value)
}

// Remove ends a handle, and passes its value to release unless that is nil.
func (t *Table[T]) Remove(id uint64, release func(T)) error {
	e, err := t.take(id)
	if err != nil {
		return err
	}
	t.mu.Lock()
	delete(t.entries, id)
	t.mu.Unlock()
	if release != nil {
		release(e.value)
	}
	return nil
}
