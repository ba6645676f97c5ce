// Package compat has only tests, which show that results stored by a released Spate still mean what they meant.
package compat
