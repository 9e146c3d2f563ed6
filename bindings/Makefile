# make            build/libcrossover_tables.a, and the C example
# make fortran    build/libcrossover_tables_fortran.a, its .mod file, and the Fortran example
# make shared     build/libcrossover_tables.so
#
# ARCH suits this machine. For other processors, name the oldest: make ARCH=-march=x86-64-v3
BUILD = build
ARCH = -march=native
CFLAGS = -O3 $(ARCH) -pedantic -Wall -Wextra
FFLAGS = -O2 -std=f2008 -Wall -Wextra -frecursive -fPIC -J$(BUILD)
ifeq ($(origin FC),default)
FC = gfortran
endif

# The last two flags let loops vectorise, and change no result.
C99 = -std=c99 -Ic -fPIC -ffp-contract=off -fno-math-errno -fno-trapping-math
OBJECTS = $(patsubst c/%.c,$(BUILD)/%.o,$(wildcard c/*.c))
LIBRARY = $(BUILD)/libcrossover_tables

.PHONY: c fortran shared clean
c: $(LIBRARY).a $(BUILD)/example_c
fortran: $(LIBRARY)_fortran.a $(BUILD)/example_fortran
shared: $(LIBRARY).so

$(BUILD)/%.o: c/%.c $(wildcard c/*.h c/*/*.h) | $(BUILD)
	$(CC) $(C99) $(CFLAGS) -c $< -o $@

$(BUILD)/module.o: fortran/crossover_tables.f90 | $(BUILD)
	$(FC) $(FFLAGS) -c $< -o $@

$(LIBRARY).a: $(OBJECTS)
	$(AR) rcs $@ $^

$(LIBRARY)_fortran.a: $(OBJECTS) $(BUILD)/module.o
	$(AR) rcs $@ $^

$(LIBRARY).so: $(OBJECTS)
	$(CC) $(CFLAGS) -shared $^ -lm -o $@

$(BUILD)/example_c: examples/isobar.c $(LIBRARY).a
	$(CC) $(C99) $(CFLAGS) $^ -lm -o $@

$(BUILD)/example_fortran: examples/isobar.f90 $(LIBRARY)_fortran.a
	$(FC) $(FFLAGS) $^ -o $@

$(BUILD):
	mkdir -p $@

clean:
	rm -f $(OBJECTS) $(LIBRARY)* $(addprefix $(BUILD)/,module.o crossover_tables.mod example_c example_fortran)
