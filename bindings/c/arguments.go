//go:build cgo

package main

// #include "private.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"unsafe"

	"github.com/pacstl/pacstl/runtime"
)

func isNull(what string) error { return fmt.Errorf("%s is a null pointer", what) }

// borrowed returns the caller's array, whose length is the product of sizes. It
// must not be kept.
func borrowed[T any](what string, p *T, sizes ...C.size_t) ([]T, error) {
	const most = math.MaxInt32 // catches a negative number that was passed as a size
	n := uint64(1)
	for _, size := range sizes {
		var high uint64
		if high, n = bits.Mul64(n, uint64(size)); high != 0 || n > most || size > most {
			return nil, fmt.Errorf("%s would have more than %d elements", what, most)
		}
	}
	if p == nil && n > 0 {
		return nil, isNull(what)
	}
	return unsafe.Slice(p, n), nil
}

func numbers(what string, p *C.const_double, sizes ...C.size_t) ([]float64, error) {
	return borrowed(what, (*float64)(unsafe.Pointer(p)), sizes...)
}

func text(what string, p *C.const_char) (string, error) {
	if p == nil {
		return "", isNull(what)
	}
	return C.GoString((*C.char)(p)), nil
}

// texts returns nil for a null array.
func texts(what string, p **C.char, n C.size_t) ([]string, error) {
	if p == nil {
		return nil, nil
	}
	pointers, err := borrowed(what, p, n)
	var list []string
	for i, p := range pointers {
		if p == nil {
			return nil, isNull(fmt.Sprintf("%s[%d]", what, i))
		}
		list = append(list, C.GoString(p))
	}
	return list, err
}

// create gives the caller the handle that make returns, or a null one. All kinds of
// handle have the layout of H.
func create[H ~struct{ id C.uint64_t }](out *H, make func() (uint64, error)) C.pacstl_status {
	return guard(func() error {
		if out == nil {
			return isNull("the place for the new handle")
		}
		*out = H{}
		id, err := make()
		*out = H{C.uint64_t(id)}
		return err
	})
}

// allocate returns an array in C's memory, which the caller of the library may read.
func allocate[T any](n int) []T {
	var item T
	return unsafe.Slice((*T)(C.malloc(C.size_t(max(n, 1))*C.size_t(unsafe.Sizeof(item)))), n)
}

func free[T any](p *T) { C.free(unsafe.Pointer(p)) }

func options(p *C.const_options) (o runtime.Options, err error) {
	if p == nil {
		return o, nil
	}
	if p.flags&^(C.PACSTL_CLIP|C.PACSTL_TIGHT|C.PACSTL_FROM_START|C.PACSTL_FINAL_ONLY) != 0 {
		return o, fmt.Errorf("flags %#x has bits that this version does not know", p.flags)
	}
	if p.params > 0 && p.param_names == nil {
		return o, isNull("param_names")
	}
	names, namesErr := texts("param_names", p.param_names, p.params)
	values, valuesErr := numbers("param_values", (*C.const_double)(p.param_values), p.params)
	if err := errors.Join(namesErr, valuesErr); err != nil {
		return o, err
	}
	o = runtime.Options{
		Spec:      C.GoString(p.spec),
		Params:    map[string]float64{},
		Clip:      p.flags&C.PACSTL_CLIP != 0,
		Tight:     p.flags&C.PACSTL_TIGHT != 0,
		FromStart: p.flags&C.PACSTL_FROM_START != 0,
		FinalOnly: p.flags&C.PACSTL_FINAL_ONLY != 0,
		Dt:        float64(p.dt),
		Shift:     runtime.Shift{TV: float64(p.shift_tv), KL: float64(p.shift_kl)},
	}
	for i, name := range names {
		if _, twice := o.Params[name]; twice {
			return o, fmt.Errorf("param_names has %q twice", name)
		}
		o.Params[name] = values[i]
	}
	return o, nil
}
