import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;

/** Connects to a port of 127.0.0.1 with the stores that the system properties name, and prints what it is sent. */
public class Handshake {
  public static void main(String[] args) throws Exception {
    try (var socket = (SSLSocket) SSLSocketFactory.getDefault().createSocket("127.0.0.1", Integer.parseInt(args[0]))) {
      var parameters = socket.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      socket.setSSLParameters(parameters);
      System.out.print(new String(socket.getInputStream().readAllBytes()));
    }
  }
}
