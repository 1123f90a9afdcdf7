#include "ml/deep/opencl_device.h"

#include "base/system/embedded.h"
#include "ml/deep/layer.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>

EMBED_FILE(FORWARD_SOURCE, "src/ml/deep/forward.cl");

enum { MOST_PLATFORMS = 16 };

static OpenClDevice device;
static Error failure;
static bool is_ready;

static bool load_library(Error *error) {
    void *library = dlopen("libOpenCL.so.1", RTLD_NOW);
    bool is_whole = library;
#define LOAD(name) is_whole = is_whole && (*(void **)&device.name = dlsym(library, #name));
    EACH_OPENCL_FUNCTION(LOAD)
    return is_whole ||
           FAIL(error, "OpenCL is not installed (%s); Debian has ocl-icd-libopencl1, and a driver for each GPU",
                dlerror());
}

static bool find_device(cl_device_type type) {
    cl_platform_id platforms[MOST_PLATFORMS];
    cl_uint count = 0;
    if (device.clGetPlatformIDs(MOST_PLATFORMS, platforms, &count) != CL_SUCCESS)
        return false;
    for (cl_uint i = 0; i < count && i < MOST_PLATFORMS; i++)
        if (device.clGetDeviceIDs(platforms[i], type, 1, &device.id, NULL) == CL_SUCCESS)
            return true;
    return false;
}

static bool compile(Error *error) {
    const char *source = (const char *)FORWARD_SOURCE;
    size_t length = EMBEDDED_SIZE(FORWARD_SOURCE);
    char options[128];
    snprintf(options, sizeof options, "-w -DNORM_EPSILON=%af -DFORGET_BIAS=%af", NORM_EPSILON, FORGET_BIAS);
    cl_int status;
    device.context = device.clCreateContext(NULL, 1, &device.id, NULL, NULL, &status);
    if (status == CL_SUCCESS)
        device.program = device.clCreateProgramWithSource(device.context, 1, &source, &length, &status);
    if (status == CL_SUCCESS)
        status = device.clBuildProgram(device.program, 1, &device.id, options, NULL, NULL);
    return status == CL_SUCCESS || FAIL(error, "the OpenCL driver cannot compile the layers (its error %d)", status);
}

static void prepare(void) {
    is_ready = load_library(&failure) &&
               (find_device(CL_DEVICE_TYPE_GPU) || find_device(CL_DEVICE_TYPE_ALL) ||
                FAIL(&failure, "OpenCL finds no device; install your GPU's driver, or pocl-opencl-icd for the CPU")) &&
               compile(&failure);
}

const OpenClDevice *opencl_device(Error *error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare);
    if (!is_ready)
        *error = failure;
    return is_ready ? &device : NULL;
}
