/* Preloaded into local servers. MapReduce's shuffle handler and application master listen on every interface, and no
   setting changes that; with no authentication, they must not be open to the network. */
#define _GNU_SOURCE
#include <netinet/in.h>
#include <sys/syscall.h>
#include <unistd.h>

int bind(int socket, const struct sockaddr *address, socklen_t length) {
    if (address->sa_family == AF_INET) {
        struct sockaddr_in narrowed = *(const struct sockaddr_in *)address;
        if (narrowed.sin_addr.s_addr == htonl(INADDR_ANY)) narrowed.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
        return syscall(SYS_bind, socket, &narrowed, sizeof narrowed);
    }
    return syscall(SYS_bind, socket, address, length);
}
