"""Teaching Numba the operations of `lanes`. LLVM fits their vectors to whatever instructions a processor has."""

from knockon.models.lowering import arithmetic, memory, vectors

MODULES = (vectors, arithmetic, memory)
