// Package seq selects from and maps over slices, in the ways that package slices does not.
package seq

import (
	"cmp"
	"slices"
)

// Pick returns the items at some indices.
func Pick[T any](all []T, indices []int) []T {
	some := make([]T, len(indices))
	for k, i := range indices {
		some[k] = all[i]
	}
	return some
}

// Every returns each stride-th item, from the first.
func Every[T any](stride int, all []T) (some []T) {
	for i := 0; i < len(all); i += stride {
		some = append(some, all[i])
	}
	return some
}

// Thin returns at most n items, spread evenly through the list.
func Thin[T any](all []T, n int) []T {
	some := make([]T, min(n, len(all)))
	for i := range some {
		some[i] = all[i*len(all)/len(some)]
	}
	return some
}

// Map returns f of each item.
func Map[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// Indices returns 0 to n − 1.
func Indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// Median returns the middle of one or more values or, of an even number, the greater of the middle two.
func Median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }
