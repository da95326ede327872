//go:build cgo

package main

// #include "private.h"
import "C"

import (
	"github.com/pacstl/pacstl/bindings/internal/handle"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/runtime"
)

var programs = handle.Table[*runtime.Program]{Kind: "program"}

func addProgram(p *runtime.Program, err error) (uint64, error) {
	if err != nil {
		return 0, err
	}
	return programs.Add(p), nil
}

//export pacstl_program_compile
func pacstl_program_compile(source *C.const_char, out *C.pacstl_program) C.pacstl_status {
	return create(out, func() (uint64, error) {
		s, err := text("text", source)
		if err != nil {
			return 0, err
		}
		return addProgram(compile.Source("<spec>", s))
	})
}

//export pacstl_program_load
func pacstl_program_load(path *C.const_char, out *C.pacstl_program) C.pacstl_status {
	return create(out, func() (uint64, error) {
		s, err := text("path", path)
		if err != nil {
			return 0, err
		}
		return addProgram(compile.File(s))
	})
}

//export pacstl_program_free
func pacstl_program_free(h C.pacstl_program) C.pacstl_status {
	return guard(func() error { return programs.Remove(uint64(h.id), nil) })
}
